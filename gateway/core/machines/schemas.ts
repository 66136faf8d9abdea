import { z } from 'zod';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';

export const problemSchema = z.object({
  message: z.string().describe('What happened'),
  nextStep: z.string().describe('What to do about it'),
});

export { machineParams } from '../../../protocol/api/route.ts';

const permissionsSchema = z
  .array(z.enum(PERMISSIONS))
  .readonly()
  .optional()
  .describe('What the caller may do with it');

/** Loose, because providers add details of their own. */
export const machineSchema = z.looseObject({
  id: z.string(),
  name: z.string(),
  kind: z.string().describe('`virtualbox`, `target` or `demo`'),
  state: z.string(),
  console: z.looseObject({ available: z.boolean(), reason: z.string().optional() }),
  permissions: permissionsSchema,
  username: z.string().exactOptional().describe('The user name that a Remote Desktop file suggests'),
  monitors: z.int().optional(),
  serial: z.literal(true).exactOptional().describe('Set for a fixed target that has a serial port'),
});
