// What the type check knows beyond the browser's own names.

/** Every key of the page's state. A key that is not listed here fails the check. */
interface State {
  view: string;
  theme: string;

  opening: { request: any; error?: string } | null;
  dataset: string;
  scene: any;
  applied: { told: string; warnings: string[]; notes: string[] } | null;

  settings: Record<string, any>;
  preset: { look_for: string; settings: Record<string, any>; around: any; reason?: string; found?: boolean };
  looks: [string, string][];
  asking: string | null;
  limits: Record<string, number>;

  status: "fitting" | "fitted" | "cancelled" | "failed";
  error: string | null;
  result: any;
  fit: { key: string; dataset: string; settings: Record<string, any>; n_regimes: number } | null;
  grid: any;

  names: string[] | null;
  renamed: Record<number, string[]>;
  colours: number[] | null;
  stability: Record<string, { verdict: string; told: string }[]>;
  regime: number | null;
  dominant: boolean;
  reading: string | null;
  typical: string | null;
  plane: any;

  time: number | null;
  playing: boolean;
  node: number | null;
  members: number[] | null;
  order: string | null;
  belowSeen: boolean;

  basemap: string | null;
}

declare var Plotly: any;
declare var dash_clientside: any;
declare var dash_component_api: any;

// The page listens on elements only, and looks only for HTML ones.
interface UIEvent {
  readonly target: HTMLElement;
}
interface ParentNode {
  querySelector<Tag extends keyof HTMLElementTagNameMap>(tag: Tag): HTMLElementTagNameMap[Tag];
  querySelector(selectors: string): any;
  querySelectorAll<Tag extends keyof HTMLElementTagNameMap>(tag: Tag): NodeListOf<HTMLElementTagNameMap[Tag]>;
  querySelectorAll(selectors: string): NodeListOf<any>;
}
interface Element {
  closest(selectors: string): any;
}
