import { z } from 'zod';
import { clipboardNeedsVBoxManage } from '../failures/media.ts';
import { machineParams, type Routes } from './route.ts';
import { taskRoute } from './tasks.ts';

export const mediaRoutes = {
  'POST /api/machines/:id/clipboard': {
    ...taskRoute,
    summary: "Turn a VM's shared clipboard on, in both directions",
    access: 'administer',
    failures: [...taskRoute.failures, clipboardNeedsVBoxManage],
  },
  'POST /api/machines/:id/usb/links': {
    summary: 'Make a secret that signs `vrdp-web usb attach` in, once',
    access: 'usb',
    params: machineParams,
    response: { 201: z.object({ secret: z.string(), expiresInSeconds: z.number() }) },
  },
} satisfies Routes;
