import { failure } from './failure.ts';

export const vmEncrypted = failure('inaccessible/encrypted', {
  message: 'This VM is encrypted, and waits for its password.',
  nextStep: 'Unlock it on its page, or with `vrdp-web vm unlock`.',
});

export const wrongKeyPassword = failure('wrong-encryption-password', {
  status: 422,
  message: 'That password is wrong, and nothing was unlocked.',
  nextStep: 'Check it, and try again.',
});

export const noSuchPasswordId = failure('not-found/password-id', {
  status: 404,
  message: 'The VM takes no password with that id. It takes: {ids}.',
  nextStep: 'Give the id that was chosen when it was encrypted.',
});

export const notEncrypted = failure('wrong-state/not-encrypted', {
  message: 'The VM has no encrypted disk that waits for a password.',
  nextStep: 'Check that it is the VM that you mean.',
});

export const alreadyUnlocked = failure('already-unlocked', {
  message: 'The VM has the password "{id}" already, so this one was not checked.',
  nextStep: 'If it still waits, give its other passwords.',
});

export const takesNoLogon = failure('wrong-state/takes-no-logon', {
  message: 'The guest does not report that it waits for a logon from VirtualBox.',
  nextStep: 'Bring up its logon screen. Windows needs the Guest Additions installed with `/with_autologon`.',
});
