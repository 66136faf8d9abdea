export const SECTIONS = {
  general: 'General',
  system: 'System',
  video: 'Video',
  sound: 'Sound',
  usb: 'USB',
  network: 'Network',
  folders: 'Shared folders',
  serial: 'Serial ports',
  display: 'Remote display',
} as const;

export type Section = keyof typeof SECTIONS;

export interface TextField {
  readonly kind: 'text';
  readonly maxLength: number;
  readonly lines?: true;
  /** Spells it as VirtualBox will. */
  readonly tidy?: (text: string) => string;
  /** The end of a sentence that begins with its label. */
  readonly problem?: (text: string) => string | undefined;
}

/** Labels by value. A VM may have a value that is not offered, and keeps it. */
export interface ChoiceField {
  readonly kind: 'choice';
  readonly choices: Readonly<Record<string, string>>;
}

export type SimpleField =
  | { readonly kind: 'switch' }
  | { readonly kind: 'number'; readonly min: number; readonly max: number }
  | TextField
  | ChoiceField;

export type Column = SimpleField & {
  readonly label: string;
  /** What an entry has that leaves it out. Without one, it is required. */
  readonly initial?: Simple;
  /** The form shows it only where it is set. */
  readonly rare?: true;
};

export interface ListField {
  readonly kind: 'list';
  readonly of: TextField | ChoiceField;
  readonly max: number;
}

/** Each entry has a `name`. */
export interface EntriesField {
  readonly kind: 'entries';
  readonly noun: string;
  readonly columns: Readonly<Record<string, Column>>;
  readonly max: number;
  /** Whether VirtualBox finds an entry by its name, which must then be unique. */
  readonly byName?: true;
}

export type Field = SimpleField | ListField | EntriesField;

/** Besides while the VM is powered off: also while it runs or is saved, only one of these, or neither. */
export type When = 'always' | 'running' | 'saved' | 'off';

export type Row = Field & {
  readonly label: string;
  readonly hint?: string;
  readonly when: When;
  /** Why it cannot be changed at other times, if it is no hardware. */
  readonly why?: string;
  /** The option of `modifyvm`, and the words after `controlvm`. A device's number is added to both. */
  readonly option?: string;
  readonly control?: readonly string[];
  /** Or else its property of the remote display. A switch's property disables. */
  readonly property?: string;
  /** The value with which a device is not there at all. */
  readonly absent?: string;
  /** The values of its device's first setting with which it has an effect. */
  readonly onlyWith?: readonly string[];
};

export type Simple = string | number | boolean;
export type Entry = Readonly<Record<string, Simple>>;
export type Value = Simple | readonly string[] | readonly Entry[];

type ValueOf<F> = F extends { kind: 'switch' }
  ? boolean
  : F extends { kind: 'number' }
    ? number
    : F extends { kind: 'list' }
      ? readonly string[]
      : F extends { columns: infer Columns }
        ? readonly ValuesOf<Columns>[]
        : string;

export type ValuesOf<Rows> = { readonly [Name in keyof Rows]: ValueOf<Rows[Name]> };

export const SWITCH = { kind: 'switch' } as const;
export const number = (min: number, max: number) => ({ kind: 'number', min, max }) as const;
export const choice = (choices: ChoiceField['choices']): ChoiceField => ({ kind: 'choice', choices });
export const text = (maxLength: number, rest?: Omit<TextField, 'kind' | 'maxLength'>): TextField => ({
  kind: 'text',
  maxLength,
  ...rest,
});

export const matching = (pattern: RegExp, problem: string) => ({
  problem: (value: string) => (pattern.test(value) ? undefined : problem),
});

export const NO_COMMAND = 'VBoxManage has no command for that';
export const ONLY_STOPPED = { when: 'saved', why: NO_COMMAND } as const;

export const MAX_PATH = 1024;
export const PORT = number(1, 65535);

const OCTET = '(25[0-5]|2[0-4]\\d|1?\\d?\\d)';
export const IPV4 = `${OCTET}(\\.${OCTET}){3}`;

/** Of two values of one setting. Entries list their columns in any order. */
export function same(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object') return a === b;
  const [left, right] = [Object(a), Object(b)];
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => same(left[key], right[key]));
}

/** Those of a list that another lacks. */
export const without = <T>(list: readonly T[], others: readonly T[]): T[] =>
  list.filter((each) => !others.some((other) => same(each, other)));
