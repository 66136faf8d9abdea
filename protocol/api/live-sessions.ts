import { z } from 'zod';
import { noSuchLiveSession, nothingToJoin, sessionUnanswered } from '../failures/sharing.ts';
import { noContent, type Routes, type Shape } from './route.ts';

const liveSessionSchema = z
  .object({
    id: z.string().describe('The same again when that person reconnects from that address'),
    person: z.string().describe("A visitor's name is their own text"),
    visitor: z.boolean().describe('Let in by an invitation or a ticket'),
    you: z.boolean(),
    address: z.string().optional(),
    machine: z.object({ id: z.string(), name: z.string() }),
    monitors: z.array(z.int()),
    serialPorts: z.array(z.int()),
    activity: z
      .enum(['controls', 'watches', 'tile'])
      .optional()
      .describe('What they do at its screen. Absent for someone who is only at a serial port'),
    since: z.string().describe('When the oldest of their open connections was made'),
    gateway: z.string().optional().describe('Which of several gateways holds the machine'),
  })
  .meta({ id: 'LiveSession' });

/** One person at one machine from one address, with however many tabs. */
export type LiveSession = Shape<typeof liveSessionSchema>;

const params = z.object({ session: z.string() });

export const liveSessionRoutes = {
  'GET /api/live-sessions': {
    summary: 'List who is at which console, oldest first',
    access: 'administer',
    response: {
      200: z.object({
        sessions: z.array(liveSessionSchema),
        unanswered: z.array(z.string()).describe('Gateways whose sessions are missing'),
      }),
    },
  },
  'POST /api/live-sessions/:session/join': {
    summary: 'Put on record that you join a session, and learn which console to open',
    access: 'administer',
    params,
    response: { 200: z.object({ machine: z.string(), monitor: z.int() }) },
    failures: [noSuchLiveSession, nothingToJoin, sessionUnanswered],
  },
  'DELETE /api/live-sessions/:session': {
    summary: "End a session. The person's access stays",
    access: 'administer',
    params,
    response: noContent,
    failures: [noSuchLiveSession, sessionUnanswered],
  },
} satisfies Routes;
