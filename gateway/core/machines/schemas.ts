import { z } from 'zod';

export const problemSchema = z.object({
  message: z.string().describe('What happened'),
  nextStep: z.string().describe('What to do about it'),
});

export { machineParams } from '../../../protocol/api/route.ts';
