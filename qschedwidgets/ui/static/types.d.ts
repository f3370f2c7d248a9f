// What the modules pass to each other. Nodes and traces are JSON from Python: see `ui/nodes.py`.

// biome-ignore lint/suspicious/noExplicitAny: JSON whose shape Python owns, and the host's objects
type Loose = any;
type PageNode = Record<string, Loose>;
type Trace = Record<string, Loose>;
type Spec = { data: Trace[]; layout: Record<string, Loose> };
type Point = { x: number; y: number };
type Message = { set?: string; do?: string; value?: Loose; [more: string]: Loose };
type Status = { stage?: string; done?: number; total?: number; error?: string };

interface Sending {
  buffers?: ArrayBuffer[];
  /** The browser has done its part already, so nothing is said if Python does not answer. */
  quiet?: boolean;
  /** It replaces a message of the same name that is still waiting, as a `set` always does. */
  latest?: boolean;
  /** It can wait a moment. */
  later?: boolean;
}

/** Where pages come from: a kernel, or a recording. */
interface Host {
  live: boolean;
  send(message: Message, how?: Sending): void;
  go(step: number): void;
  /** Whether a change has been asked for and is not yet on the page. */
  waiting(): boolean;
  /** The values that a control can have, or null for any. */
  offers(verb: string, name: string): Loose[] | null;
  cancel(): void;
  plotly(): Promise<Loose>;
  close(): void;
}

/** What a host draws on. */
interface Display {
  show(page: PageNode): void;
  report(status: Status): void;
  notice(...words: (string | Node)[]): void;
}

interface Lights {
  keys: Set<string>;
  /** The entries of the links table for what is lit. */
  entries(): PageNode[];
  table: Record<string, PageNode>;
  set(keys: string[]): void;
  listeners: Set<() => void>;
}

/** What every part of one widget on screen shares. */
interface View {
  root: HTMLElement;
  host: Host;
  lights: Lights;
  dark: boolean;
  /** Takes the keys that nothing nearer the focus has used. */
  onKey: KeyHandler | null;
  build(node: PageNode): Part;
  /** Scales the figures again, after a change that the page did not announce. */
  fit(): void;
  complain(text: string): void;
}

interface Part {
  element: HTMLElement;
  update(node: PageNode): void;
  dispose?(): void;
}

type Builder = (first: PageNode, view: View) => Part;
/** Returns whether it used the key. */
type KeyHandler = (event: KeyboardEvent) => boolean;

/** Something in a figure that can be pointed at, in the figure's own pixels. */
interface Mark extends Point {
  trace: string;
  /** Half its width, and half its height. */
  rx: number;
  ry: number;
  round: boolean;
  /** The ends of a line. */
  ends?: [Point, Point];
  key?: string;
  text?: string;
  data?: Loose;
}

/** From a figure's coordinates to its own pixels. */
type Project = (x: Loose, y: Loose) => Point;

/** A drawing or a chart, as the pointer meets it. */
interface Surface {
  element: HTMLElement;
  /** The top layer. Its viewBox is the figure's own pixels. */
  glow: SVGSVGElement;
  show(spec: Spec): void;
  marks(): Mark[];
  dispose(): void;
}
