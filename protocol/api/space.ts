import { z } from 'zod';
import type { Shape } from './route.ts';

export const spaceSchema = z
  .object({
    cpus: z.number(),
    memoryMb: z.number(),
    freeMemoryMb: z.number(),
    machineFolder: z.string().describe('Where new VMs are kept'),
    diskMb: z.number().describe("Of that folder's disk"),
    freeDiskMb: z.number(),
  })
  .meta({ id: 'HostSpace' });

export type HostSpace = Shape<typeof spaceSchema>;
