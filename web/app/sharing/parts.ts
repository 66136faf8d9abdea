import './sharing.css';

export { ChatPane } from './chat.tsx';
export { PresenceBar } from './presence-bar.tsx';
export { Questions } from './questions.tsx';
