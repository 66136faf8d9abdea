import { tooManyEntries, unreadableFile } from '../../../protocol/failures/files.ts';
import type { Source } from '../../../protocol/files/client.ts';
import { MAX_UPLOAD_ENTRIES } from '../../../protocol/files/messages.ts';
import { ApiError } from '../request.ts';

const sourceOf = (path: string, file: File): Source => ({
  path,
  file: {
    bytes: file.size,
    read: async (start, length) => new Uint8Array(await file.slice(start, start + length).arrayBuffer()),
  },
});

/** What was chosen or dropped, with all that is in its folders. No content is read yet. */
export async function sourcesOf(chosen: readonly (File | FileSystemEntry)[]): Promise<Source[]> {
  const sources: Source[] = [];
  async function add(item: File | FileSystemEntry, parent: string): Promise<void> {
    if (sources.length === MAX_UPLOAD_ENTRIES)
      throw new ApiError(0, tooManyEntries({ limit: MAX_UPLOAD_ENTRIES }));
    const path = parent + item.name;
    const ask = <T>(call: (done: (value: T) => void, failed: () => void) => void) =>
      new Promise<T>((resolve, reject) =>
        call(resolve, () => reject(new ApiError(0, unreadableFile({ path })))),
      );

    if (item instanceof File) return void sources.push(sourceOf(item.webkitRelativePath || path, item));
    if (item.isFile) {
      const file = await ask<File>((done, failed) => (item as FileSystemFileEntry).file(done, failed));
      return void sources.push(sourceOf(path, file));
    }
    sources.push({ path });
    const reader = (item as FileSystemDirectoryEntry).createReader();
    for (;;) {
      const some = await ask<FileSystemEntry[]>((done, failed) => reader.readEntries(done, failed));
      if (some.length === 0) return;
      for (const entry of some) await add(entry, `${path}/`);
    }
  }
  for (const item of chosen) await add(item, '');
  return sources;
}
