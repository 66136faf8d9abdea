import { Download, MessageSquare, SendHorizontal, X } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { AWAY_MINUTES, MAX_CHAT_LENGTH } from '../../../protocol/sharing/messages.ts';
import type { VrdpConsole } from '../../console/index.ts';
import { Pane } from '../console-page/pane.tsx';
import type { ConsoleProps } from '../props.ts';
import { formatClock } from '../times.ts';
import { IconButton } from '../ui/button.tsx';
import { download } from '../ui/download.ts';
import { singleClick } from '../ui/single-click.ts';
import { toast } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { Avatar } from './avatar.tsx';
import { chatText } from './chat-text.ts';
import { chatOpen } from './state.ts';
import '../ui/fields.css';

/** How near its end the list must be scrolled to follow new lines. */
const FOLLOW_PX = 48;

/** A phone would put its keyboard away. */
const keepFocus = (event: MouseEvent) => event.preventDefault();

/** While the chat is closed, a new line is shown in passing and leaves a dot. */
export function ChatButton({ console }: { console: VrdpConsole }) {
  const { chat, people } = useChanges(console.sharing);
  const [unread, setUnread] = useState(false);
  const open = chatOpen(console).value;
  const latest = chat.at(-1);

  useLayoutEffect(() => {
    if (open || !latest || latest.earlier || people.some(({ you, id }) => you && id === latest.person))
      return;
    setUnread(true);
    toast({ level: 'info', message: `${latest.name} wrote in the chat`, nextStep: latest.text });
  }, [latest]);

  const toggle = () => {
    chatOpen(console).value = !open;
    setUnread(false);
  };
  return (
    <span class={unread ? 'chat-button unread' : 'chat-button'}>
      <IconButton
        icon={MessageSquare}
        label={unread ? 'Chat, unread' : 'Chat'}
        aria-pressed={open}
        onClick={singleClick(toggle)}
      />
    </span>
  );
}

/** Mounted while closed too, so that opening waits for no code and loses no key that is typed at once. */
export const Chat = (props: ConsoleProps) => (chatOpen(props.console).value ? <ChatPane {...props} /> : null);

function ChatPane({ console, machine }: ConsoleProps) {
  const sharing = useChanges(console.sharing);
  const connected = sharing.people.length > 0;
  const [draft, setDraft] = useState('');
  const field = useRef<HTMLInputElement>(null);
  const log = useRef<HTMLDivElement>(null);
  const following = useRef(true);

  useLayoutEffect(() => field.current!.focus(), []);
  useLayoutEffect(() => {
    if (following.current) log.current!.scrollTop = log.current!.scrollHeight;
  }, [sharing.chat, sharing.unsent.length]);

  const noteScroll = () => {
    const { scrollHeight, scrollTop, clientHeight } = log.current!;
    following.current = scrollHeight - scrollTop - clientHeight < FOLLOW_PX;
  };
  const close = () => {
    chatOpen(console).value = false;
    console.focus();
  };
  const save = () =>
    download(new Blob([chatText(machine.name, sharing.chat)]), `${machine.name} chat`, 'txt');
  const send = (event: Event) => {
    event.preventDefault();
    field.current!.focus();
    if (!sharing.say(draft)) return;
    following.current = true;
    setDraft('');
  };

  return (
    <Pane label="Chat" place="beside">
      <div class="chat-head row">
        <h2 class="grow">Chat</h2>
        <IconButton
          icon={Download}
          label="Save the chat as text"
          disabled={sharing.chat.length === 0}
          onClick={save}
        />
        <IconButton icon={X} label="Close the chat" onClick={close} />
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, by keyboard too. */}
      <div ref={log} class="chat-log" role="log" aria-label="Messages" tabIndex={0} onScroll={noteScroll}>
        {sharing.chat.length + sharing.unsent.length === 0 && (
          <p class="muted">
            Everyone who is here reads what you write, and so does anyone who is back within {AWAY_MINUTES}{' '}
            minutes. It is gone that long after the last has left.
          </p>
        )}
        {sharing.chat.map((line) => (
          <div key={line} class="chat-line">
            <Avatar sharing={sharing} person={{ id: line.person, name: line.name }} />
            <p class="row small">
              <bdi class="whole-name">{line.name}</bdi>
              <time class="muted">{formatClock(line.at)}</time>
            </p>
            <p dir="auto">{line.text}</p>
          </div>
        ))}
        {sharing.unsent.length > 0 && (
          // Not announced: each line is, once it has been said.
          <div class="chat-unsent muted" aria-live="off">
            {sharing.unsent.map((text, index) => (
              <p key={index} dir="auto">
                {text}
              </p>
            ))}
            <p class="small">
              {connected ? 'Sending…' : 'Not sent yet. It goes when the console is connected again.'}
            </p>
          </div>
        )}
      </div>
      <form class="chat-form row" onSubmit={send}>
        <input
          ref={field}
          class="input grow"
          aria-label="Message"
          placeholder="Write a message"
          autocomplete="off"
          enterkeyhint="send"
          maxLength={MAX_CHAT_LENGTH}
          value={draft}
          onInput={({ currentTarget }) => setDraft(currentTarget.value)}
          onKeyDown={({ key, isComposing }) => key === 'Escape' && !isComposing && close()}
        />
        <IconButton
          type="submit"
          icon={SendHorizontal}
          label="Send"
          disabled={!draft.trim()}
          onMouseDown={keepFocus}
        />
      </form>
    </Pane>
  );
}
