import type { Framebuffer } from '../../screen/framebuffer.ts';
import type { Rect } from '../../screen/geometry.ts';
import { CELL } from '../cell-grid.ts';
import { Command, writeRect } from '../format/commands.ts';
import { encodeSmooth, smoothBytes } from '../format/smooth.ts';
import { Box } from './changes.ts';
import { Content } from './content.ts';
import type { Draft } from './draft.ts';

/** Unchanged pixels that may be sent again to spare a command. Those of a photograph are dear. */
const MAX_WASTE = { [Content.graphic]: 12 * CELL, [Content.photo]: CELL / 2 };

const box = new Box();
const joined = new Box();
const gathered = new Box();

/** Sends all that is still pending, each piece in the encoding that suits its content. */
export function sendExact(draft: Draft, content: Uint8Array): void {
  const { reference, changes } = draft;
  for (let cell = 0; cell < content.length; cell++) if (!changes.pending[cell]) content[cell] = Content.none;

  reference.grid.forEachRun(content, (first, last) => {
    const kind = content[first] as keyof typeof MAX_WASTE;
    changes.get(first, gathered);
    for (let cell = first + 1; cell <= last; cell++) {
      changes.get(cell, box);
      joined.set(box.left, box.top, box.right, box.bottom).enclose(gathered);
      if (joined.area - gathered.area - box.area <= MAX_WASTE[kind]) gathered.enclose(box);
      else {
        sendRect(draft, gathered.toRect(), kind);
        changes.get(cell, gathered);
      }
    }
    sendRect(draft, gathered.toRect(), kind);
  });
}

function sendRect(
  { reference: { picture, indexed }, commands, residuals }: Draft,
  rect: Rect,
  kind: number,
): void {
  if (isSolid(picture, rect)) {
    writeRect(commands, Command.fill, rect).u32(picture.pixels[rect.y * picture.width + rect.x]!);
  } else if (kind === Content.photo) {
    writeRect(commands, Command.smooth, rect);
    encodeSmooth(picture, rect, residuals.reserve(smoothBytes(rect)));
  } else {
    indexed.encode(picture, rect, writeRect(commands, Command.indexed, rect));
  }
}

function isSolid({ pixels, width: stride }: Framebuffer, rect: Rect): boolean {
  const corner = rect.y * stride + rect.x;
  for (let row = corner, end = corner + rect.height * stride; row < end; row += stride) {
    for (let at = row; at < row + rect.width; at++) if (pixels[at] !== pixels[corner]) return false;
  }
  return true;
}
