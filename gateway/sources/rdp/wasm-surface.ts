import { readFileSync } from 'node:fs';
import { plainSurface, type Surface } from '../../../protocol/rdp/graphics/surface.ts';
import { BLACK, checkScreenSize, Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { inPackage } from '../../base/version.ts';

const PAGE_BYTES = 0x10000;

/** Of `assembly/rle.ts`. */
interface Exports {
  readonly INPUT: { readonly value: number };
  readonly SCREEN: { readonly value: number };
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): void };
  drawRle(inputBytes: number, x: number, y: number, width: number, height: number, stride: number): number;
}

/** Node's typings lack it. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { readonly exports: Exports };
};

let compiled: object | undefined;

/** A screen in a WebAssembly memory of its own, which goes with it. Without SIMD or address space, a plain one. */
export function wasmSurface(size: Size): Surface {
  checkScreenSize(size);
  let wasm: Exports;
  try {
    compiled ??= new WebAssembly.Module(readFileSync(inPackage('dist/rle.wasm')));
    wasm = new WebAssembly.Instance(compiled).exports;
    wasm.memory.grow(Math.ceil((wasm.SCREEN.value + size.width * size.height * 4) / PAGE_BYTES));
  } catch {
    return plainSurface(size);
  }
  const input = new Uint8Array(wasm.memory.buffer, wasm.INPUT.value);
  const framebuffer = new Framebuffer(size, wasm.memory.buffer, wasm.SCREEN.value);
  framebuffer.pixels.fill(BLACK);
  return {
    framebuffer,
    drawRle(stream, { x, y, width, height }) {
      input.set(stream);
      return wasm.drawRle(stream.length, x, y, width, height, size.width) !== 0;
    },
  };
}
