import { expect, it } from 'vitest';
import { failure, isFailure, MAX_PARAM_LENGTH } from '../../../protocol/failures/failure.ts';
import { failedMessage } from '../../../protocol/relay/session-messages.ts';

const modules = import.meta.glob('../../../protocol/failures/*.ts', { eager: true });
const catalogue = [...new Set(Object.values(modules).flatMap(Object.values))].filter((each) => each?.error);

const sample = failure('code/cause', { status: 418, message: '{a} and {b}.', nextStep: 'Try {a}.' });

it('gives each failure an id of its own, and two whole sentences', () => {
  const ids = catalogue.map(({ id }) => id);
  expect(ids.length).toBeGreaterThan(50);
  expect(ids.filter((id, index) => ids.indexOf(id) !== index)).toEqual([]);
  for (const { id, message, nextStep } of catalogue) {
    expect.soft(id).toMatch(/^[a-z\d-]{1,64}(\/[a-z\d-]+)?$/);
    for (const sentence of [message, nextStep]) expect.soft(sentence, id).toMatch(/[.?}]$/);
  }
});

it('takes a parameter as text, whatever it holds', () => {
  expect(sample({ a: '{b} $&', b: 2 })).toEqual({
    code: 'code',
    params: { cause: 'cause', a: '{b} $&', b: 2 },
    message: '{b} $& and 2.',
    nextStep: 'Try {b} $&.',
  });
  expect(sample.error({ a: 1, b: 2 }).status).toBe(418);
  expect(catalogue.filter((kind) => isFailure(catalogue[0].error(), kind))).toEqual([catalogue[0]]);
});

it('crosses the relay with its parameters, however long they were', () => {
  const sent = sample({ a: '€'.repeat(10 * MAX_PARAM_LENGTH), b: 2 });
  expect(failedMessage.decode(failedMessage.encode(sent))).toEqual(sent);
});
