// Runs in a blank page, where Chromium draws text and shapes as a desktop would. Each brush returns a PNG.

function sheet({ width, height }) {
  return Object.assign(document.createElement('canvas'), { width, height }).getContext('2d');
}

function* wrapped(context, paragraphs, width) {
  for (const paragraph of paragraphs) {
    let line = '';
    for (const word of paragraph.split(' ')) {
      if (line && context.measureText(line + word).width > width) {
        yield line;
        line = '';
      }
      line += `${word} `;
    }
    yield line;
  }
}

globalThis.brushes = {
  text({ size, paragraphs, font, lineHeight, paper, inks }) {
    const margin = 6;
    const context = sheet(size);
    context.fillStyle = paper;
    context.fillRect(0, 0, size.width, size.height);
    context.font = font;
    context.textBaseline = 'middle';
    let y = 0;
    for (const line of wrapped(context, paragraphs, size.width - 2 * margin)) {
      let x = margin;
      // As in a rendered manual, what stands in backquotes has a colour of its own.
      for (const [index, run] of line.split('`').entries()) {
        context.fillStyle = inks[index % 2];
        context.fillText(run, Math.round(x), y + (lineHeight >> 1));
        x += context.measureText(run).width;
      }
      y += lineHeight;
      if (y >= size.height) return context.canvas.toDataURL();
    }
    throw new Error('The text ran out.');
  },

  /** Leaves a `column` free at the right. */
  page({ size, top, paragraphs, column }) {
    const margin = 24;
    const styles = [
      { font: 'bold 28px sans-serif', lineHeight: 44, ink: '#1a3050', words: 7 },
      { font: '16px serif', lineHeight: 23, ink: '#202020' },
      { font: '14px sans-serif', lineHeight: 19, ink: '#303030' },
      { font: '16px serif', lineHeight: 23, ink: '#202020' },
      { font: '12px monospace', lineHeight: 16, ink: '#a02040' },
    ];
    const context = sheet(size);
    context.fillStyle = 'white';
    context.fillRect(0, 0, size.width, size.height);
    context.textBaseline = 'top';
    let y = -top;
    for (const [index, paragraph] of paragraphs.entries()) {
      const { font, lineHeight, ink, words } = styles[index % styles.length];
      Object.assign(context, { font, fillStyle: ink });
      for (const line of wrapped(
        context,
        [paragraph.split(' ', words).join(' ')],
        size.width - column - margin,
      )) {
        context.fillText(line, margin, y);
        y += lineHeight;
      }
      y += 12;
      if (y >= size.height) return context.canvas.toDataURL();
    }
    throw new Error('The text ran out. Scroll less far.');
  },

  leaves({ size, layers }) {
    const context = sheet(size);
    context.fillStyle = 'slategray';
    context.fillRect(0, 0, size.width, size.height);
    for (const { blur, leaves } of layers) {
      const layer = sheet(size);
      for (const { x, y, radius, flatness, angle, lit, shaded } of leaves) {
        layer.fillStyle = layer.createLinearGradient(x - radius, y - radius, x + radius, y + radius);
        layer.fillStyle.addColorStop(0, lit);
        layer.fillStyle.addColorStop(1, shaded);
        layer.beginPath();
        layer.ellipse(x, y, radius, radius * flatness, angle, 0, 2 * Math.PI);
        layer.fill();
      }
      context.filter = `blur(${blur}px)`;
      context.drawImage(layer.canvas, 0, 0);
    }
    return context.canvas.toDataURL();
  },

  async cover({ size, base64 }) {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const image = await createImageBitmap(new Blob([bytes]));
    const scale = Math.max(size.width / image.width, size.height / image.height);
    const context = sheet(size);
    context.imageSmoothingQuality = 'high';
    context.drawImage(image, 0, 0, image.width * scale, image.height * scale);
    return context.canvas.toDataURL();
  },
};
