import type { Snapshot } from '../../../protocol/api/virtualbox.ts';
import { UUID_PATTERN } from '../../base/uuid.ts';

const UUID_LINE_END = new RegExp(`^${UUID_PATTERN}"`, 'i');

/**
 * Reads `snapshot list --machinereadable`, where names and descriptions are not escaped, so that one
 * can imitate further snapshots to the byte. `plainListing`, the same command without that option, has
 * the same texts between other separators: what seems to end a text, but goes on there too, is part of it.
 */
export function parseSnapshots(output: string, plainListing = ''): Snapshot[] {
  const text = output.trimEnd();
  const snapshots: Snapshot[] = [];
  const idsByNode = new Map<string, string>();
  let at = 0;
  let plainAt = 0;

  const skip = (prefix: string) => {
    const found = text.startsWith(prefix, at);
    if (found) at += prefix.length;
    return found;
  };

  /** Reads up to the first quote and line end that something fitting follows, or else to the last quote. */
  const readValue = (fits: (position: number) => boolean) => {
    // In the plain listing every value follows a label's colon and one blank or line end.
    plainAt = plainListing.indexOf(':', plainAt) + 2;
    const goesOn = (end: number) => plainListing.startsWith(text.slice(end, end + 3), plainAt + end - at);
    let end = text.indexOf('"\n', at);
    while (end >= 0 && (!fits(end + 2) || goesOn(end))) end = text.indexOf('"\n', end + 1);
    if (end < 0) end = Math.max(at, text.length - 1);
    const value = text.slice(at, end);
    at = end + 2;
    plainAt += value.length;
    return value;
  };

  for (let node: string | undefined = skip('SnapshotName="') ? '' : undefined; node !== undefined; ) {
    const idKey = `SnapshotUUID${node}="`;
    const name = readValue(
      (position) =>
        text.startsWith(idKey, position) &&
        UUID_LINE_END.test(text.slice(position + idKey.length).slice(0, 40)),
    );
    if (!skip(idKey)) break;
    const id = readValue(() => true);

    const currentMark = `CurrentSnapshotName="${name}"\nCurrentSnapshotUUID="${id}"\nCurrentSnapshotNode="SnapshotName${node}"`;
    const successors = nodesAfter(node);
    const followers = [currentMark, ...successors.map(nameKey)];
    const description = skip(`SnapshotDescription${node}="`)
      ? readValue((position) => followers.some((follower) => text.startsWith(follower, position)))
      : '';
    const current = skip(currentMark);
    if (current) skip('\n');

    snapshots.push({ id, parent: idsByNode.get(node.replace(/-\d+$/, '')), name, description, current });
    idsByNode.set(node, id);
    node = successors.find((successor) => skip(nameKey(successor)));
  }
  return snapshots;
}

const nameKey = (node: string) => `SnapshotName${node}="`;

/** In a depth-first walk, `-1-2` is followed by its first child `-1-2-1`, by `-1-3`, or by `-2`. */
function nodesAfter(node: string): string[] {
  const siblings = [...node.matchAll(/-(\d+)/g)].map(
    (step) => `${node.slice(0, step.index)}-${Number(step[1]) + 1}`,
  );
  return [`${node}-1`, ...siblings];
}
