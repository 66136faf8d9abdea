import type { Failure } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/sharing.ts';
import {
  keyDownMessage,
  playMessage,
  pointerMessage,
  touchMessage,
} from '../../../protocol/input/messages.ts';
import type { Message } from '../../../protocol/relay/message.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import {
  activeMessage,
  declineRequestMessage,
  handOverMessage,
  pointMessage,
  removePersonMessage,
  requestControlMessage,
  sayMessage,
  sharingRefusedMessage,
  takeControlMessage,
} from '../../../protocol/sharing/messages.ts';
import type { ViewerSocket } from '../../core/consoles/viewer-socket.ts';
import { type Member, refusalOf } from './member.ts';
import type { Room } from './room.ts';

/** Checks and carries out what one viewer asks of its room. */
export function handleActions(room: Room, self: Member, viewer: ViewerSocket, monitor: number): void {
  const { control, pointers, chat } = room;
  const tell = (reason: Failure) => viewer.send(sharingRefusedMessage, refusalOf(reason));
  const refuse = ({ name }: Message<unknown>, needs: string, reason: Failure) => {
    viewer.audit('message.refused', { message: name, needs });
    tell(reason);
  };
  let warned = false;
  const active = () => self === control.holder && control.holderActed();
  const admit = () => {
    active();
    const allowed = self.allowance.spend();
    if (!allowed && !warned) tell(failures.tooManyActions());
    warned = !allowed;
    return allowed;
  };
  const on = <T>(message: Message<T>, needs: 'view' | 'control', handler: (values: T) => void) =>
    viewer.on(message, needs, (values) => admit() && handler(values), { inTurn: false });
  const onPerson = (
    message: Message<{ person: number }>,
    needs: 'view' | 'control',
    act: (other: Member) => void,
  ) =>
    on(message, needs, ({ person }) => {
      const other = room.present.find(({ id }) => id === person);
      if (other) act(other);
      else tell(failures.personLeft());
    });

  on(requestControlMessage, 'control', ({ wanted }) =>
    wanted ? control.request(self) : control.dropRequest(self),
  );
  on(takeControlMessage, 'control', () => {
    if (control.mayTake(self, viewer)) control.take(self);
    else if (!viewer.inControl)
      refuse(
        takeControlMessage,
        'a hand-over',
        control.holder ? failures.controlHeld() : failures.handOverNeeded(),
      );
  });
  onPerson(handOverMessage, 'control', (other) => {
    if (!viewer.inControl) refuse(handOverMessage, 'being in control', failures.notInControl());
    else if (!other.can('control')) tell(failures.onlyWatches({ name: other.name }));
    else if (other !== self) control.handOver(other);
  });
  onPerson(declineRequestMessage, 'control', (other) => {
    if (!viewer.inControl) refuse(declineRequestMessage, 'being in control', failures.notInControl());
    else if (control.dropRequest(other)) {
      viewer.audit('control.declined', { person: other.name });
      room.decide(other, false);
      other.tell(failures.controlKept({ name: self.name }));
    }
  });
  onPerson(removePersonMessage, 'view', (other) => {
    if (other.removableBy(viewer)) room.remove(other, self);
    else refuse(removePersonMessage, 'administer', failures.notRemovable({ name: other.name }));
  });
  on(pointMessage, 'view', ({ position }) => pointers.point(self, monitor, position));
  on(sayMessage, 'view', (line) => chat.say(self, line, room.hearers));
  viewer.on(activeMessage, 'view', active);

  const acted = (position?: Point) => {
    control.holderActed();
    if (position) pointers.controllerMoved(monitor, position);
  };
  viewer.observe(pointerMessage, ({ position }) => acted(position));
  viewer.observe(touchMessage, ({ contacts }) => acted(contacts[0]));
  viewer.observe(keyDownMessage, () => acted());
  viewer.observe(playMessage, () => acted());
}
