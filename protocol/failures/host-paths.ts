import { failure } from './failure.ts';

export const pathNotFull = failure('bad-request/path', {
  status: 400,
  message: '"{path}" is not a full path on that host.',
  nextStep: 'Write it from its root, such as /srv/share or D:\\share.',
});

export const pathNotAllowed = failure('not-allowed/path', {
  status: 403,
  message: '{path} is not inside an allowed folder, or a link leads out of it.',
  nextStep: "Choose a path inside {folders}, or ask the host's administrator.",
});

export const noAllowedFolders = failure('not-allowed/no-folders', {
  status: 403,
  message: "Only the host's administrator may name a path on this host.",
  nextStep: 'Ask them, or ask the operator to allow a folder with allowedFolders.',
});

export const HOST_PATH_FAILURES = [pathNotFull, pathNotAllowed, noAllowedFolders];
