/** What a screen reader should say of a change: the lines that are new, and of a line that grew only its new end. */
export function newsBetween(before: string, after: string): string {
  const old = before.split('\n');
  /** Each old line accounts for one new one, so that a repeated message is said again. */
  const take = (matches: (line: string) => boolean) => {
    const index = old.findLastIndex(matches);
    return index < 0 ? undefined : old.splice(index, 1)[0];
  };
  return after
    .split('\n')
    .filter((line) => line !== '' && take((other) => other === line) === undefined)
    .map((line) => line.slice(take((other) => other !== '' && line.startsWith(other))?.length).trim())
    .join('\n');
}
