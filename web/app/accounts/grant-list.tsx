import type { Grants } from '../../../protocol/accounts/grants.ts';
import { labelScope, labelTerms } from './wording.ts';

export function GrantList({ grants }: { grants: Grants }) {
  const entries = Object.entries(grants);
  if (entries.length === 0) return <p class="muted">No access</p>;
  return (
    <ul>
      {entries.map(([scope, permissions]) => (
        <li key={scope}>
          <span class="muted">{labelScope(scope)}:</span> {labelTerms(permissions)}
        </li>
      ))}
    </ul>
  );
}
