// AssemblyScript, which the build compiles to WebAssembly with SIMD: `decodeRle` for 24 bits a pixel.
// A tile is decoded into a scratch area without gaps, where a run is one stretch of memory and a store
// may overshoot its end. Whatever is malformed or unusual is left to the plain decoder.

/** The memory's layout. The overshoot of a load or store stays inside the gaps. */
export const INPUT: usize = 1024;
const TILE: usize = INPUT + 0x10000 + 64;
const MAX_TILE_PIXELS = 1 << 14;
export const SCREEN: usize = TILE + MAX_TILE_PIXELS * 4 + 64;

const OPAQUE: i32 = 0xff << 24;
const WHITE: i32 = -1;

enum Run {
  Background,
  Foreground,
  Masked,
  Colour,
  Image,
  SetForeground = 6,
  SetMasked,
  Dithered,
  Mask3,
  Mask5,
  White = 13,
  Black,
}

/** Read big-endian, the bytes B, G, R are already a framebuffer's pixel. */
function pixelAt(at: usize): i32 {
  return (bswap<i32>(load<i32>(at)) >>> 8) | OPAQUE;
}

function fill(out: usize, end: usize, pixels: v128): void {
  for (; out < end; out += 16) v128.store(out, pixels);
}

function copyImage(out: usize, end: usize, at: usize): void {
  const opaque = i32x4.splat(OPAQUE);
  for (; out < end; out += 16, at += 12) {
    const bytes = v128.load(at);
    v128.store(
      out,
      v128.or(i8x16.shuffle(bytes, bytes, 2, 1, 0, 0, 5, 4, 3, 3, 8, 7, 6, 6, 11, 10, 9, 9), opaque),
    );
  }
}

function copyAbove(out: usize, end: usize, rowBytes: usize, difference: v128): void {
  for (; out < end; out += 16) v128.store(out, v128.xor(v128.load(out - rowBytes), difference));
}

/** Draws `inputBytes` at `INPUT` into the screen, and returns true; or draws nothing. */
export function drawRle(inputBytes: i32, x: i32, y: i32, width: i32, height: i32, stride: i32): bool {
  if (width < 4 || width * height > MAX_TILE_PIXELS) return false;
  const rowBytes: usize = width * 4;
  const inputEnd = INPUT + inputBytes;
  const tileEnd = TILE + rowBytes * height;
  let at = INPUT;
  let out = TILE;
  let foreground = ~OPAQUE;
  let firstRow = true;
  let afterBackground = false;

  while (at < inputEnd) {
    if (firstRow && out >= TILE + rowBytes) firstRow = afterBackground = false;

    // MS-RDPBCGR 2.2.9.1.1.3.1.2.4: the regular, lite and long forms of a run's header.
    const first = <i32>load<u8>(at++);
    let run = first & 15;
    let length: i32;
    if (first < 0xf0) {
      const span = first < 0xc0 ? 32 : 16;
      run = first < 0xc0 ? first >> 5 : (first >> 4) - 6;
      const masked = run === Run.Masked || run === Run.SetMasked;
      length = first & (span - 1);
      if (length === 0) length = <i32>load<u8>(at++) + (masked ? 1 : span);
      else if (masked) length *= 8;
    } else if (run <= Run.Dithered) {
      length = load<u16>(at);
      at += 2;
    } else length = run >= Run.White ? 1 : 8;

    const end = out + length * (run === Run.Dithered ? 8 : 4);
    if (end > tileEnd) return false;
    const insertsForeground = afterBackground && run === Run.Background;
    afterBackground = run === Run.Background;
    if (run === Run.SetForeground || run === Run.SetMasked) {
      foreground = pixelAt(at) & ~OPAQUE;
      at += 3;
    }

    if (run === Run.Image) {
      if (at + length * 3 > inputEnd) return false;
      copyImage(out, end, at);
      at += length * 3;
    } else if (run === Run.Background) {
      if (insertsForeground && length > 0) {
        store<i32>(out, (firstRow ? OPAQUE : load<i32>(out - rowBytes)) ^ foreground);
        out += 4;
      }
      if (firstRow) fill(out, end, i32x4.splat(OPAQUE));
      else copyAbove(out, end, rowBytes, i32x4.splat(0));
    } else if (run === Run.Colour) {
      fill(out, end, i32x4.splat(pixelAt(at)));
      at += 3;
    } else if (run === Run.Foreground || run === Run.SetForeground) {
      if (firstRow) fill(out, end, i32x4.splat(OPAQUE ^ foreground));
      else copyAbove(out, end, rowBytes, i32x4.splat(foreground));
    } else if (run === Run.Dithered) {
      fill(out, end, i64x2.splat(((<i64>pixelAt(at + 3)) << 32) | <u32>pixelAt(at)));
      at += 6;
    } else if (run === Run.White || run === Run.Black) {
      store<i32>(out, run === Run.White ? WHITE : OPAQUE);
    } else if (run === Run.Masked || run === Run.SetMasked || run === Run.Mask3 || run === Run.Mask5) {
      for (let i = 0, mask = run === Run.Mask3 ? 3 : 5; i < length; i++, mask >>= 1, out += 4) {
        if (run < Run.Mask3 && (i & 7) === 0) mask = load<u8>(at++);
        store<i32>(out, (firstRow ? OPAQUE : load<i32>(out - rowBytes)) ^ (foreground & -(mask & 1)));
      }
    } else return false;
    out = end;
  }
  if (at > inputEnd || out < tileEnd) return false;

  // Its rows run from the bottom up.
  for (let row = TILE, to = SCREEN + ((y + height - 1) * stride + x) * 4; row < tileEnd; row += rowBytes) {
    memory.copy(to, row, rowBytes);
    to -= stride * 4;
  }
  return true;
}
