import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { pause } from '../../base/scheduling.ts';
import type { XmlElement } from '../../virtualbox/webservice/soap.ts';
import { ComError } from './com-error.ts';

/** The parameters of a call. */
export interface Call {
  readonly fields: XmlElement;
  text(name: string): string;
  number(name: string): number;
  /** The object behind a reference; none for the null reference. */
  object(name: string): ComObject | undefined;
}

export type Methods = Record<string, (call: Call) => unknown>;

/** Results other than one `returnval`. */
export class Results {
  readonly fields: object;

  constructor(fields: object) {
    this.fields = fields;
  }
}

/** Something of which the web service hands out references. */
export class ComObject<Subject = unknown> {
  readonly interfaces: readonly string[];
  readonly methods: Methods;
  /** What it stands for, when it is passed back as a parameter. */
  readonly subject: Subject | undefined;

  constructor(interfaces: string, methods: Methods, subject?: Subject) {
    this.interfaces = interfaces.split(' ');
    this.methods = methods;
    this.subject = subject;
  }
}

/** A getter and a setter for each of these keys. `beforeChange` may refuse. */
export function attributes<T extends object>(
  target: T,
  keys: (keyof T & string)[],
  beforeChange: () => void,
): Methods {
  const methods: Methods = {};
  for (const key of keys) {
    const name = key[0]!.toUpperCase() + key.slice(1);
    methods[`get${name}`] = () => target[key];
    methods[`set${name}`] = ({ text }) => {
      beforeChange();
      Object.assign(target, { [key]: typeof target[key] === 'string' ? text(key) : JSON.parse(text(key)) });
    };
  }
  return methods;
}

export const errorInfo = ({ message }: ComError) =>
  new ComObject('IVirtualBoxErrorInfo', { getText: () => message });

export function progressOf(work: (progress: (percent: number) => void) => Promise<unknown>): ComObject {
  const running = new Lifetime();
  let percent = 0;
  let error: ComError | undefined;
  void work((now) => {
    percent = now;
  })
    .catch((thrown) => {
      error = thrown instanceof ComError ? thrown : new ComError('failed', String(thrown.message));
    })
    .then(() => running.end());
  return new ComObject('IProgress', {
    getCompleted: () => running.ended,
    getPercent: () => percent,
    waitForCompletion: ({ number }) => pause(number('timeout'), running),
    getResultCode: () => (error?.code ?? 0) | 0,
    getErrorInfo: () => (error ? errorInfo(error) : ''),
  });
}
