import { z } from 'zod';
import * as failures from '../failures/virtualbox.ts';
import { MAX_SNAPSHOT_DESCRIPTION, MAX_SNAPSHOT_NAME } from '../virtualbox/limits.ts';
import { machineParams, type Routes, type Shape } from './route.ts';
import { taskRoute } from './tasks.ts';
import { storableText } from './virtualbox.ts';

const nameSchema = storableText(MAX_SNAPSHOT_NAME)
  .trim()
  .min(1)
  .refine((name) => !/[\r\n]/.test(name), 'must be one line');

const snapshotRequest = z.strictObject({
  name: nameSchema,
  description: storableText(MAX_SNAPSHOT_DESCRIPTION).optional(),
});

const snapshotChanges = snapshotRequest
  .extend({
    // VirtualBox refuses it, though only here.
    name: nameSchema.refine(
      (name) => !z.regexes.guid.test(name.replace(/^\{(.*)\}$/, '$1')),
      'must not be a UUID',
    ),
  })
  .partial()
  .refine((changes) => Object.keys(changes).length > 0, 'must have a name or a description');

export type SnapshotRequest = Shape<typeof snapshotRequest>;
export type SnapshotChanges = Shape<typeof snapshotChanges>;

const params = machineParams.extend({ snapshot: z.guid() });
const flag = z.enum(['true', 'false']).optional();

export const snapshotRoutes = {
  'POST /api/machines/:id/snapshots': {
    ...taskRoute,
    summary: 'Take a snapshot',
    access: 'administer',
    body: snapshotRequest,
    failures: [...taskRoute.failures, failures.snapshotRefused],
  },
  'PATCH /api/machines/:id/snapshots/:snapshot': {
    ...taskRoute,
    summary: "Change a snapshot's name or description",
    access: 'administer',
    params,
    body: snapshotChanges,
    failures: [...taskRoute.failures, failures.noSuchSnapshot],
  },
  'POST /api/machines/:id/snapshots/:snapshot/restore': {
    ...taskRoute,
    summary: 'Put a VM back to a snapshot',
    access: 'restore',
    params,
    querystring: taskRoute.querystring.extend({
      poweroff: flag.describe('First power it off, if it runs. Without `start`, this needs `power`'),
      start: flag.describe(
        'Start it afterwards. Where `restore` comes only with `administer`, this needs `power`',
      ),
    }),
    failures: [
      ...taskRoute.failures,
      failures.noSuchSnapshot,
      failures.mustBeStopped,
      failures.snapshotRefused,
      failures.restoredNotStarted,
    ],
  },
  'DELETE /api/machines/:id/snapshots/:snapshot': {
    ...taskRoute,
    summary: 'Delete a snapshot',
    access: 'administer',
    params,
    failures: [...taskRoute.failures, failures.noSuchSnapshot, failures.snapshotRefused],
  },
} satisfies Routes;
