import type { FastifyRequest } from 'fastify';
import type { RecordingSummary } from '../../../protocol/api/recording.ts';
import { noSuchRecording, stillRecording } from '../../../protocol/failures/recording.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import { deletionTimes } from '../../store/machine-ids.ts';
import type { Store } from '../../store/store.ts';
import { fileNameOf, isLive, type Library, type Recording, subjectOf } from './library.ts';

/** A player reads a file in many parts. One person's reading is audited once in this time. */
const AUDIT_INTERVAL_MS = 10 * 60_000;

function summarise(recording: Recording): RecordingSummary {
  const { id, outline } = recording;
  const { about, durationMs, bytes, ended } = outline;
  const state = isLive(recording) ? 'recording' : ended ? 'finished' : 'cut-off';
  return { ...about, id, startedBy: about.startedBy?.name, durationMs, bytes, state };
}

export function addRecordingRoutes(
  http: HttpServer,
  library: Library,
  machines: Catalog,
  audit: Audit,
  store: Store,
): void {
  const recentReads = new Set<string>();

  /** A machine's administrators, and whoever made the recording while they may still view the machine. */
  async function visibleTo(principal: Principal): Promise<(recording: Recording) => boolean> {
    await Promise.all([library.upToDate(), machines.loaded()]);
    const byId = new Map(machines.list().map((machine) => [machine.summary.id, machine]));
    const deleted = await deletionTimes(store);
    return ({ outline: { about } }) => {
      const { id } = about.machine;
      const machine = about.startedAt > (deleted.get(id) ?? 0) ? byId.get(id) : undefined;
      if (principal.can('administer', machine)) return true;
      return about.startedBy?.id === principal.id && machine !== undefined && principal.can('view', machine);
    };
  }

  async function find(request: FastifyRequest, id: string): Promise<Recording> {
    const isVisible = await visibleTo(request.principal);
    const recording = library.find(id);
    if (recording && isVisible(recording)) return recording;
    if (recording) {
      const details = { request: `${request.method} ${request.routeOptions.url}`, needs: 'administer' };
      audit.record('request.refused', { ...subjectOf(recording), principal: request.principal }, details);
    }
    throw noSuchRecording.error();
  }

  function auditRead({ principal, headers }: FastifyRequest, recording: Recording): void {
    const action = headers.range ? 'recording.played' : 'recording.downloaded';
    const key = `${action} ${recording.id} ${principal.id}`;
    if (recentReads.has(key)) return;
    recentReads.add(key);
    setTimeout(() => recentReads.delete(key), AUDIT_INTERVAL_MS).unref();
    audit.record(action, { ...subjectOf(recording), principal }, { recording: recording.id });
  }

  route(http, 'GET /api/recordings', async ({ principal, query: { search, offset, limit } }) => {
    const isVisible = await visibleTo(principal);
    const wanted = search.trim().toLowerCase();
    const matches = ({ outline: { about } }: Recording) =>
      [about.machine.id, about.machine.name, about.startedBy?.name].some((text) =>
        text?.toLowerCase().includes(wanted),
      );
    const found = library.list().filter((recording) => isVisible(recording) && matches(recording));
    return {
      recordings: found.slice(offset, offset + limit).map(summarise),
      total: found.length,
      storage: principal.can('administer') ? await library.storage() : undefined,
    };
  });

  route(http, 'GET /api/recordings/:recording', async (request) => {
    const recording = await find(request, request.params.recording);
    return { ...summarise(recording), keyFrames: recording.outline.keyFrames };
  });

  route(http, 'GET /api/recordings/:recording/file', async (request, reply) => {
    const recording = await find(request, request.params.recording);
    const name = fileNameOf(recording.id);
    auditRead(request, recording);
    reply.header('content-disposition', `attachment; filename="${name}"`);
    return reply.sendFile(name, library.folder, { cacheControl: false });
  });

  route(http, 'DELETE /api/recordings/:recording', async (request) => {
    const recording = await find(request, request.params.recording);
    if (isLive(recording)) throw stillRecording.error();
    await library.remove(recording);
    const subject = { ...subjectOf(recording), principal: request.principal };
    audit.record('recording.deleted', subject, { recording: recording.id, reason: 'asked' });
  });
}
