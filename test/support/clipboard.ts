/** Fills the browser's clipboard, as a copy in another program does. */
export const copyLocally = (page, parts) =>
  page.evaluate((entries) => {
    const blob = (type, data) => new Blob([Array.isArray(data) ? Uint8Array.from(data) : data], { type });
    const blobs = entries.map(([type, data]) => [type, blob(type, data)]);
    return navigator.clipboard.write([new ClipboardItem(Object.fromEntries(blobs))]);
  }, Object.entries(parts));

export const localCopy = async (page, type) =>
  Buffer.from(
    await page.evaluate(async (type) => {
      const [item] = await navigator.clipboard.read();
      return item?.types.includes(type)
        ? [...new Uint8Array(await (await item.getType(type)).arrayBuffer())]
        : [];
    }, type),
  );
