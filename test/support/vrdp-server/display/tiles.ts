import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { Framebuffer } from '../../../../protocol/screen/framebuffer.ts';
import type { Rect } from '../../../../protocol/screen/geometry.ts';
import type { Depth } from '../connection/conference.ts';
import { RleEncoder, writeColours } from './rle.ts';

const COMPRESSED_COLUMN_WIDTH = 128;
const RAW_TILE_SIDE = 64;
const MAX_TILE_PIXELS = Math.floor(32000 / 3);
const MAX_TILE_WIRE_BYTES = 12288;

export interface TileFormat {
  readonly depth: Depth;
  readonly compression: boolean;
}

/** Placed relative to the rectangle that it was cut from. Its data is `paddedWidth` wide, bottom-up. */
export interface Tile extends Rect {
  readonly compressed: boolean;
  readonly data: Uint8Array;
}

export const paddedWidth = (width: number): number => (width + 3) & ~3;

/** Cuts a rectangle into columns, and those into tiles as tall as VirtualBox's limits allow. */
export function encodeTiles(picture: Framebuffer, rect: Rect, format: TileFormat): Tile[] {
  const tiles: Tile[] = [];
  const columnWidth = format.compression ? COMPRESSED_COLUMN_WIDTH : RAW_TILE_SIDE;
  for (let x = 0; x < rect.width; x += columnWidth) {
    const width = Math.min(columnWidth, rect.width - x);
    for (let height = rect.height; height > 0; ) {
      const column = { x: rect.x + x, y: rect.y, width, height };
      const tile = format.compression
        ? compressBottom(picture, column, format.depth)
        : copyBottom(picture, column, format.depth, Math.min(height, RAW_TILE_SIDE));
      height -= tile.height;
      tiles.push({ x, y: height, width, ...tile });
    }
  }
  return tiles;
}

type Rows = Pick<Tile, 'height' | 'compressed' | 'data'>;

const scratch = new Writer(2 * MAX_TILE_WIRE_BYTES);

/** As many of a column's last rows as fit one tile, left raw if that is no larger. */
function compressBottom(picture: Framebuffer, column: Rect, depth: Depth): Rows {
  const width = paddedWidth(column.width);
  const rowBytes = width * pixelBytes(depth);
  const maxHeight = Math.min(column.height, Math.floor(MAX_TILE_PIXELS / width));
  const encoder = new RleEncoder(scratch.clear(), pixelBytes(depth));
  const rows = [new Int32Array(width), new Int32Array(width)];
  let height = 0;
  let length = 0;
  while (height < maxHeight) {
    const row = readRow(picture, column, height, depth, rows[height & 1]!);
    encoder.encodeRow(row, height > 0 ? rows[~height & 1] : undefined);
    if (scratch.length > MAX_TILE_WIRE_BYTES) break;
    length = scratch.length;
    height++;
  }
  if (length >= height * rowBytes) return copyBottom(picture, column, depth, height);
  return { height, compressed: true, data: scratch.finish().slice(0, length) };
}

function copyBottom(picture: Framebuffer, column: Rect, depth: Depth, height: number): Rows {
  const row = new Int32Array(paddedWidth(column.width));
  const out = new Writer(row.length * height * pixelBytes(depth));
  for (let i = 0; i < height; i++) {
    writeColours(out, readRow(picture, column, i, depth, row), 0, row.length, pixelBytes(depth));
  }
  return { height, compressed: false, data: out.finish() };
}

function readRow(picture: Framebuffer, column: Rect, fromBottom: number, depth: Depth, row: Int32Array) {
  const start = (column.y + column.height - 1 - fromBottom) * picture.width + column.x;
  for (let x = 0; x < column.width; x++) row[x] = wireColour(picture.pixels[start + x]!, depth);
  return row;
}

const pixelBytes = (depth: Depth) => (depth === 24 ? 3 : 2);

export function wireColour(pixel: number, depth: Depth): number {
  const red = pixel & 0xff;
  const green = (pixel >> 8) & 0xff;
  const blue = (pixel >> 16) & 0xff;
  if (depth === 24) return (red << 16) | (green << 8) | blue;
  if (depth === 16) return ((red >> 3) << 11) | ((green >> 2) << 5) | (blue >> 3);
  return ((red >> 3) << 10) | ((green >> 3) << 5) | (blue >> 3);
}
