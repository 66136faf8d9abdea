import { expect, test, vi } from 'vitest';
import { Control, RETURN_MS, UNATTENDED_MS } from '../../../gateway/services/sharing/control.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { useFakeClock } from '../input/rig.ts';

useFakeClock();

function room() {
  const members = [];
  const control = new Control(
    () => members.filter(({ attending }) => attending),
    () => {},
    new Lifetime(),
  );
  const arrive = (member) => {
    member.attending = true;
    control.settle();
    return member;
  };
  return {
    control,
    arrive,
    add({ controls = true, visit = undefined } = {}) {
      const member = {
        visit,
        controlsAlone: !visit,
        audit() {},
        answersTo: () => false,
        can: () => controls && member.attending,
      };
      members.push(member);
      return arrive(member);
    },
    leave(member) {
      member.attending = false;
      control.left(member, true);
    },
  };
}

test('control waits for a holder who reloads, and then goes to the only one who can use it', () => {
  const { control, add, leave, arrive } = room();
  const [first, second] = [add(), add(), add({ controls: false })];
  leave(first);
  vi.advanceTimersByTime(RETURN_MS - 1);
  arrive(first);
  vi.advanceTimersByTime(RETURN_MS);
  expect(control.holder).toBe(first);
  leave(first);
  vi.advanceTimersByTime(RETURN_MS);
  expect(control.holder).toBe(second);
});

test('among several, a vacancy goes to the lender, else to whoever asks first, else to nobody', () => {
  const { control, add, leave } = room();
  const [lender, borrower, early, late, ...others] = Array.from({ length: 6 }, () => add());
  const holderAfter = (member) => {
    leave(member);
    vi.advanceTimersByTime(RETURN_MS);
    return control.holder;
  };
  control.handOver(borrower);
  control.request(early);
  control.request(late);
  expect(holderAfter(borrower)).toBe(lender);
  expect(holderAfter(lender)).toBe(early);
  expect(holderAfter(early)).toBe(late);
  expect(holderAfter(late)).toBeUndefined();
  control.request(others[1]);
  expect(control.holder).toBe(others[1]);
});

test('only a colleague who has lent control may take it back', () => {
  const { control, add } = room();
  const [first, second, visitor] = [add(), add(), add({ visit: {} })];
  const takers = () => [first, second, visitor].filter((member) => control.mayTake(member, member));
  control.handOver(second);
  expect(takers()).toEqual([first]);
  control.handOver(first);
  expect(takers()).toEqual([]);
  control.handOver(visitor);
  control.handOver(second);
  expect(takers()).toEqual([]);
});

test('a viewer who was alone gives way to the first who can control', () => {
  const { control, add } = room();
  const viewer = add({ controls: false });
  expect(control.holder).toBe(viewer);
  const operator = add();
  expect(control.holder).toBe(operator);
});

test("an unattended holder loses control to a colleague's request, never to a visitor's", () => {
  const { control, add } = room();
  const [holder, visitor, colleague, next] = [add(), add({ visit: {} }), add(), add()];
  for (const each of [visitor, colleague, next]) control.request(each);
  vi.advanceTimersByTime(UNATTENDED_MS - 1);
  control.holderActed();
  vi.advanceTimersByTime(UNATTENDED_MS - 1);
  expect(control.holder).toBe(holder);
  vi.advanceTimersByTime(1);
  expect(control.holder).toBe(colleague);
  control.dropRequest(next);
  vi.advanceTimersByTime(10 * UNATTENDED_MS);
  expect(control.holder).toBe(colleague);
});

test('a vacancy never goes to a visitor, however they ask', () => {
  const { control, add, leave } = room();
  const [agent, visitor] = [add(), add({ visit: {} })];
  control.request(visitor);
  leave(agent);
  vi.advanceTimersByTime(RETURN_MS + UNATTENDED_MS);
  expect([control.holder, control.mayTake(visitor, visitor)]).toEqual([undefined, false]);
});
