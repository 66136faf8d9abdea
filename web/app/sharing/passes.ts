import { MAX_INVITATION_SECONDS } from '../../../protocol/sharing/invitations.ts';
import { storedRecord } from '../stored.ts';

/** The link's secret until it has been exchanged, and then the pass. */
export type Proof = { readonly secret: string } | { readonly pass: string };

const stored = storedRecord<Proof & { readonly at: number }>('vrdp-web.invitations', 1, 'entries');

/** Stands in for what could not be stored, for this page only. */
const inMemory = new Map<string, Proof>();

/** What this browser holds for an invitation, so that a reload or another monitor's tab is the same visitor. */
export function proofFor(invitation: string): Proof | undefined {
  const entries = stored.load() ?? {};
  return inMemory.get(invitation) ?? (Object.hasOwn(entries, invitation) ? entries[invitation] : undefined);
}

export function keepProof(invitation: string, proof: Proof | undefined): void {
  const oldest = Date.now() - MAX_INVITATION_SECONDS * 1000;
  const saved = stored.update((entries) => {
    const others = entries.filter(([id, entry]) => id !== invitation && entry?.at > oldest);
    return proof ? [...others, [invitation, { ...proof, at: Date.now() }]] : others;
  });
  if (proof && !saved) inMemory.set(invitation, proof);
  else inMemory.delete(invitation);
}
