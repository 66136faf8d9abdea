import type { MachineSummary } from '../../../protocol/api/machines.ts';
import { preference } from '../preferences.ts';
import { may } from '../session.ts';

const PLACES = ['hidden', 'beside', 'instead'] as const;
export type Place = (typeof PLACES)[number];

const chosen = preference<Place>('serial.place', 'hidden', PLACES);

export const mayHaveSerial = (machine: MachineSummary): boolean =>
  (machine.kind === 'virtualbox' || !!machine.serial) && may(machine, 'serial');

export const hasOnlySerial = ({ serial, console }: MachineSummary): boolean => !!serial && !console.available;

export function placeOf(machine: MachineSummary): Place {
  if (hasOnlySerial(machine)) return 'instead';
  return mayHaveSerial(machine) ? chosen.get(machine.id) : 'hidden';
}

export const setPlace = ({ id }: MachineSummary, place: Place): void => chosen.set(place, id);
