import { Readable } from 'node:stream';
import { pack } from 'tar-stream';

export type Archive = {
  name: string;
  type?: 'directory' | 'symlink' | 'fifo';
  linkname?: string;
  mode?: number;
  content?: Buffer;
}[];

export function toTar(archive: Archive): Readable {
  const tar = pack();
  for (const { content = Buffer.alloc(0), name, ...header } of archive) {
    // A fixed time, so that the same files make the same layer.
    tar.entry({ ...header, name: name.replace(/^\//, ''), mtime: new Date(0) }, content);
  }
  tar.finalize();
  return Readable.from(tar, { objectMode: false });
}
