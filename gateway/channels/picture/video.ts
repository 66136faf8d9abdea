import { VideoChannel } from '../../../protocol/video/video-channel.ts';
import type { ConsoleFeature } from '../../core/consoles/console-feature.ts';
import { jpeg } from './jpeg.ts';
import { VideoPainter } from './video-painter.ts';

/** Video goes into the console's framebuffer, so viewers and recordings need to know nothing of it. */
export const videoFeature: ConsoleFeature = (console) => {
  const codec = console.options.videoRedirection ? jpeg : undefined;
  if (console.options.videoRedirection && !codec) {
    console.log.warn('video redirection is off: the optional package @julusian/jpeg-turbo is not installed');
  }
  return {
    // A server whose offer is refused goes on sending ordinary updates.
    dynamicChannels: codec ? [new VideoChannel((size) => new VideoPainter(console, codec, size))] : [],
    join() {},
  };
};
