export { ConsoleWarning } from './cures.tsx';

import './virtualbox.css';

export { DetailNotices, DetailSections } from './details.tsx';
export { Dialogs } from './dialogs.tsx';
export { CardActions, ToolbarMenu } from './menus.tsx';
export { CardNotices, ConsoleBanner, Remedies } from './notices.tsx';
export { Thumbnail } from './thumbnail.tsx';
