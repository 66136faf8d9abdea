/** What the operator gave cannot be used. The message says where, why and what to do, and holds no secret. */
export class ConfigError extends Error {
  override name = 'ConfigError';
}

export function refuse(message: string): never {
  throw new ConfigError(message);
}

const SYSTEM_REASONS: Record<string, string> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is a file',
  EEXIST: 'it is a file',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: "this user's disk quota is used up",
};

/** Why a file or folder could not be used, as the end of a sentence. */
export function systemReason(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return SYSTEM_REASONS[code] ?? message;
}
