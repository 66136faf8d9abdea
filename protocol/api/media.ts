import { clipboardNeedsVBoxManage } from '../failures/media.ts';
import type { Routes } from './route.ts';
import { taskRoute } from './tasks.ts';

export const mediaRoutes = {
  'POST /api/machines/:id/clipboard': {
    ...taskRoute,
    summary: "Turn a VM's shared clipboard on, in both directions",
    access: 'administer',
    failures: [...taskRoute.failures, clipboardNeedsVBoxManage],
  },
} satisfies Routes;
