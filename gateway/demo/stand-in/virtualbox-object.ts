import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { pause } from '../../base/scheduling.ts';
import type { FolderEntry } from '../../virtualbox/computer/computer.ts';
import { fail } from './com-error.ts';
import { ComObject, progressOf, Results } from './com-object.ts';
import type { StandInHost } from './host.ts';
import { machineObject, mediumObject } from './machine-object.ts';

const MAX_QUEUED_EVENTS = 1000;
const FS_OBJ_TYPES = { folder: 4, file: 6 };

/** The `IVirtualBox` of one logon, whose listeners end with that. */
export const virtualBoxObject = (host: StandInHost, logon: Lifetime) =>
  new ComObject('IVirtualBox', {
    getVersion: () => host.version,
    getAPIVersion: () => host.version.split('.', 2).join('_'),
    getSystemProperties: () =>
      new ComObject('ISystemProperties', { getDefaultVRDEExtPack: () => host.defaultPack }),
    getMachines: () => [...host.vms.values()].map(machineObject),
    findMachine: ({ text }) => machineObject(host.find(text('nameOrId'))),
    // A stand-in's type id is its description in hexadecimal, which saves a table of systems.
    getGuestOSType: ({ text }) => ({
      id: text('id'),
      description: Buffer.from(text('id'), 'hex').toString(),
    }),
    openMedium: ({ text }) => mediumObject(text('location')),
    createAppliance: () =>
      new ComObject('IAppliance', {
        createVFSExplorer: ({ text }) => explorerObject(host, text('URI').replace('file://', '')),
      }),
    getEventSource: () => eventSourceObject(host, logon),
  });

function explorerObject(host: StandInHost, path: string): ComObject {
  let entries: FolderEntry[] = [];
  return new ComObject('IVFSExplorer', {
    update: () =>
      progressOf(async () => {
        entries = await host.options.listFolder(path);
      }),
    entryList: () =>
      new Results({
        names: entries.map(({ name }) => name),
        types: entries.map(({ kind }) => FS_OBJ_TYPES[kind]),
        sizes: entries.map(({ bytes }) => bytes),
      }),
  });
}

/** It serves one passive listener. */
function eventSourceObject(host: StandInHost, logon: Lifetime): ComObject {
  const queue: ComObject[] = [];
  let registered: Lifetime | undefined;
  let waiting: Lifetime | undefined;
  return new ComObject('IEventSource', {
    createListener: () => new ComObject('IEventListener', {}),
    registerListener: ({ fields }) => {
      registered = logon.child();
      const stop = host.events.subscribe(({ type, machineId }) => {
        if (!fields.texts('interesting').includes(type)) return;
        queue.push(
          new ComObject('IEvent IMachineEvent', { getType: () => type, getMachineId: () => machineId }),
        );
        if (queue.length > MAX_QUEUED_EVENTS) registered?.end();
        waiting?.end();
      });
      registered.add(stop);
    },
    unregisterListener: () => registered?.end(),
    getEvent: async ({ number }) => {
      if (!registered || registered.ended) fail('not-found', 'Listener was never registered');
      if (queue.length === 0) {
        waiting = registered.child();
        await pause(number('timeout'), waiting);
        waiting.end();
      }
      return queue.shift() ?? '';
    },
    eventProcessed: () => {},
  });
}
