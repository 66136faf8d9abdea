import { Download } from 'lucide-preact';
import { PASSWORD_LINK_DAYS } from '../../../protocol/accounts/sign-in.ts';
import type { ImportedRow } from '../../../protocol/api/account-import.ts';
import { BYTE_ORDER_MARK, csvLine } from '../../../protocol/bytes/csv.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { download } from '../ui/download.ts';
import { passwordLinkOf } from './addresses.ts';
import { SecretDialog } from './parts.tsx';
import { counted } from './wording.ts';

export const PasswordLinkDialog = ({
  name,
  secret,
  onClose,
}: {
  name: string;
  secret: string;
  onClose(): void;
}) => (
  <SecretDialog title={`Send this link to ${name}`} secret={passwordLinkOf(secret)} onClose={onClose}>
    Whoever opens it can set the account's password, once, within {PASSWORD_LINK_DAYS} days. It is shown only
    now.
  </SecretDialog>
);

export function ImportedLinksDialog({ rows, onClose }: { rows: readonly ImportedRow[]; onClose(): void }) {
  function save() {
    const lines = rows.map(({ username, name, passwordLink }) =>
      csvLine([username, name, passwordLinkOf(passwordLink!)]),
    );
    const text = [BYTE_ORDER_MARK, csvLine(['username', 'name', 'link']), ...lines];
    download(new Blob(text, { type: 'text/csv' }), 'Password links', 'csv');
  }
  const actions = (
    <>
      <Button onClick={onClose}>Done</Button>
      <Button variant="primary" icon={Download} autofocus onClick={save}>
        Download
      </Button>
    </>
  );
  return (
    <Dialog
      title={`Download ${counted(rows.length, 'password link')} now`}
      onClose={onClose}
      actions={actions}
    >
      <p class="muted">
        Send each person their own. A link works once, within {PASSWORD_LINK_DAYS} days. If you lose them,
        import the file again for new ones.
      </p>
    </Dialog>
  );
}
