// The state of a render. These are classes because V8 may decide to put all that an object literal makes straight
// into the old heap. A frame there keeps its page's text alive, which made renders with a layout four times as slow.
import type { Block, Data, Frame, Gap, Level, Render, Settings, Template } from './types.ts';

export class RenderState implements Render {
  declare readonly settings: Settings;
  declare readonly version: number;
  declare readonly sync: boolean;
  declare mark?: string;
  declare gapCount: number;

  constructor(settings: Settings, sync: boolean) {
    this.settings = settings;
    this.version = settings.loader.version;
    this.sync = sync;
    this.mark = undefined;
    this.gapCount = 0;
  }
}

export class FrameState implements Frame {
  declare readonly render: Render;
  declare readonly template: Template;
  declare readonly it: Data;
  declare readonly params: Data;
  declare readonly parent: Frame | undefined;
  declare readonly includedAt: number;
  declare readonly depth: number;
  declare at: number;
  declare wrap: Frame['wrap'];
  declare level?: Level;
  declare slots?: Level;

  constructor(render: Render, template: Template, it: Data, params: Data, parent?: Frame, slots?: Level) {
    this.render = render;
    this.template = template;
    this.it = it;
    this.params = params;
    this.parent = parent;
    this.includedAt = parent === undefined ? 0 : parent.at;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
    this.at = 0;
    // Set now, so that frames with and without a layout have one shape.
    this.wrap = this.level = undefined;
    this.slots = slots;
  }
}

export class GapState implements Gap {
  declare readonly id: number;
  declare readonly text: Promise<string>;
  declare readonly frame: Frame;
  declare readonly at: number;

  constructor(frame: Frame, text: Promise<string>) {
    this.id = ++frame.render.gapCount;
    this.text = text;
    this.frame = frame;
    this.at = frame.at;
  }
}

export class LevelState implements Level {
  declare readonly frame: Frame;
  declare readonly blocks: Level['blocks'];
  declare body: string;
  declare readonly inner?: Level;

  constructor(frame: Frame) {
    this.frame = frame;
    this.blocks = new Map();
    this.body = '';
    this.inner = frame.slots;
  }
}

export class BlockState implements Block {
  declare readonly text: string;
  declare readonly from: Frame;

  constructor(text: string, from: Frame) {
    this.text = text;
    this.from = from;
  }
}
