import './sharing.css';

export { Chat } from './chat.tsx';
export { PresenceBar } from './presence-bar.tsx';
export { Questions } from './questions.tsx';
