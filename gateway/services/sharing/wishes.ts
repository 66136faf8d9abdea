import {
  keyDownMessage,
  playMessage,
  pointerMessage,
  touchMessage,
} from '../../../protocol/input/messages.ts';
import type { Message } from '../../../protocol/relay/message.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import {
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
import type { Member } from './member.ts';
import type { Room } from './room.ts';

/** Checks and carries out what one viewer asks of its room. */
export function hearWishes(room: Room, self: Member, viewer: ViewerSocket, monitor: number): void {
  const { control, pointers, chat } = room;
  const tell = (reason: string) => viewer.send(sharingRefusedMessage, { reason });
  const refuse = ({ name }: Message<unknown>, needs: string, reason: string) => {
    viewer.audit('message.refused', { message: name, needs });
    tell(reason);
  };
  let warned = false;
  const admit = () => {
    const allowed = self.allowance.spend();
    if (!allowed && !warned)
      tell('That was too much at once, and some was dropped. Wait a moment and repeat it.');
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
      else tell('That person has left.');
    });

  on(requestControlMessage, 'control', ({ wanted }) =>
    wanted ? control.request(self) : control.dropRequest(self),
  );
  on(takeControlMessage, 'control', () => {
    if (control.mayTake(self, viewer)) control.take(self);
    else if (!viewer.inControl)
      refuse(takeControlMessage, 'a hand-over', 'Someone else is in control. Ask for it.');
  });
  onPerson(handOverMessage, 'control', (other) => {
    if (!viewer.inControl)
      refuse(handOverMessage, 'being in control', 'Only the person in control can hand it over.');
    else if (!other.can('control')) tell(`${other.name} may only watch, and cannot be given control.`);
    else if (other !== self) control.handOver(other);
  });
  onPerson(declineRequestMessage, 'control', (other) => {
    if (!viewer.inControl)
      refuse(declineRequestMessage, 'being in control', 'Only the person in control can answer.');
    else if (control.dropRequest(other)) {
      viewer.audit('control.declined', { person: other.name });
      other.send(sharingRefusedMessage, { reason: `${self.name} keeps control for now.` });
    }
  });
  onPerson(removePersonMessage, 'view', (other) => {
    if (other.removableBy(viewer)) room.remove(other, self);
    else refuse(removePersonMessage, 'administer', `You may not remove ${other.name}. Ask an administrator.`);
  });
  on(pointMessage, 'view', ({ position }) => pointers.point(self, monitor, position));
  on(sayMessage, 'view', ({ text }) => chat.say(self, text, room.present));

  const acted = (position?: Point) => {
    control.holderActed();
    if (position) pointers.controllerMoved(monitor, position);
  };
  viewer.observe(pointerMessage, ({ position }) => acted(position));
  viewer.observe(touchMessage, ({ contacts }) => acted(contacts[0]));
  viewer.observe(keyDownMessage, () => acted());
  viewer.observe(playMessage, () => acted());
}
