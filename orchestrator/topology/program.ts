/** How a daemon file says to run its daemon. No topology file or record ever holds one. */
export interface Program {
  /** The daemon file's absolute path, and its folder. */
  file: string;
  folder: string;
  /** Each word is a template. */
  command: string[];
  template?: { path: string; text: string };
  /** Where a daemon that has no flag for it looks for its configuration. */
  configAt?: string;
  /** The signal that makes it read its configuration again. Without one, it is restarted. */
  reload?: 'SIGHUP' | 'SIGUSR1' | 'SIGUSR2';
  image?: string;
  /** On Docker: whether the router gets a copy of the folder, and starts the program there. */
  copiesFolder: boolean;
}
