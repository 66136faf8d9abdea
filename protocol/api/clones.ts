import { z } from 'zod';
import * as failures from '../failures/storage.ts';
import { fileMissing, NAME_FAILURES, noSuchSnapshot, snapshotRefused } from '../failures/virtualbox.ts';
import { MAX_CLONE_NUMBER, MAX_CLONES } from '../virtualbox/limits.ts';
import type { Routes, Shape } from './route.ts';
import { taskRoute } from './tasks.ts';
import { vmNameSchema } from './virtualbox.ts';

const cloneRequest = z
  .strictObject({
    name: vmNameSchema,
    linked: z.boolean().optional().describe("Share the original's disks, and store only what changes"),
    snapshot: z
      .guid()
      .optional()
      .describe('Without it, the present state; a linked clone takes a snapshot of that'),
    count: z.int().min(1).max(MAX_CLONES).optional().describe('Makes NAME-01, NAME-02 and so on'),
    from: z.int().min(0).max(MAX_CLONE_NUMBER).optional().describe('The first number, 1 by default'),
  })
  .refine(({ count, from }) => from === undefined || count !== undefined, '`from` needs a `count`');

export type CloneRequest = Shape<typeof cloneRequest>;

export const cloneRoutes = {
  'POST /api/machines/:id/clones': {
    ...taskRoute,
    summary:
      "Clone a VM. Needs `create` in its groups too. The task's result has their `ids`, and the first one's `id`",
    access: 'configure',
    body: cloneRequest,
    failures: [
      ...taskRoute.failures,
      ...NAME_FAILURES,
      fileMissing,
      noSuchSnapshot,
      snapshotRefused,
      failures.mayNotCreateThere,
      failures.badCloneName,
      failures.stopToClone,
      failures.noRoom,
      failures.someClonesMade,
    ],
  },
} satisfies Routes;
