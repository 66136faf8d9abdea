// PLACEHOLDER
import { Command } from 'commander';

export const usbCommand = new Command('usb');
