import { signal } from '@preact/signals';

export type DialogKind = 'create' | 'import' | 'register';

export const shownDialog = signal<{ readonly kind: DialogKind; readonly host?: string | undefined }>();

export function closeDialog(): void {
  shownDialog.value = undefined;
}
