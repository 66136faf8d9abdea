import { MAX_INVITATION_SECONDS } from '../../../protocol/sharing/api.ts';

const STORAGE_KEY = 'vrdp-web.invitations';
const VERSION = 1;

/** The link's secret until it has been exchanged, and then the pass. */
export type Proof = { readonly secret: string } | { readonly pass: string };

type Entries = Readonly<Record<string, Proof & { readonly at: number }>>;

/** Stands in where the storage is blocked, full or of a newer version, for this page only. */
const inMemory = new Map<string, Proof>();

function load(): Entries | undefined {
  try {
    const { version, entries } = Object(JSON.parse(localStorage.getItem(STORAGE_KEY) ?? '{}'));
    return version > VERSION ? undefined : Object(entries);
  } catch (error) {
    return error instanceof SyntaxError ? {} : undefined;
  }
}

/** What this browser holds for an invitation, so that a reload or another monitor's tab is the same guest. */
export function proofFor(invitation: string): Proof | undefined {
  const entries = load() ?? {};
  return inMemory.get(invitation) ?? (Object.hasOwn(entries, invitation) ? entries[invitation] : undefined);
}

export function keepProof(invitation: string, proof: Proof | undefined): void {
  const stored = load();
  const oldest = Date.now() - MAX_INVITATION_SECONDS * 1000;
  const entries = Object.entries(stored ?? {}).filter(
    ([id, entry]) => id !== invitation && entry?.at > oldest,
  );
  if (proof) entries.push([invitation, { ...proof, at: Date.now() }]);
  if (stored && save(Object.fromEntries(entries))) inMemory.delete(invitation);
  else if (proof) inMemory.set(invitation, proof);
  else inMemory.delete(invitation);
}

function save(entries: Entries): boolean {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify({ version: VERSION, entries }));
    return true;
  } catch {
    return false;
  }
}
