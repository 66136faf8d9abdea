import { rgb } from '../../../protocol/screen/framebuffer.ts';
import { Font } from './font.ts';

export const Colour = {
  shadow: rgb(4, 6, 20),
  terminal: rgb(17, 21, 34),
  panel: rgb(27, 32, 49),
  raised: rgb(41, 48, 71),
  outline: rgb(66, 76, 108),
  paper: rgb(248, 246, 240),
  text: rgb(228, 233, 245),
  dim: rgb(150, 161, 189),
  blue: rgb(112, 168, 255),
  green: rgb(104, 219, 168),
  amber: rgb(255, 199, 96),
  rose: rgb(250, 122, 144),
} as const;

export const BODY = new Font(1, 1.3);
export const BOLD = new Font(1, 1.8);
export const HEADING = new Font(2, 2.8);
