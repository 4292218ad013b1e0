// @ts-nocheck
// Each rig's drawing: its `shapes`, and a mark for each quantity that can be shown on it.
// A drawing takes the chosen methods, and a function that says whether the study has a quantity.

import { h } from "../dom.js";

export const [WIDTH, HEIGHT] = [400, 210];

const path = (kind, d) => h(`path.${kind}`, { d });
const box = (kind, x, y, width, height, rx = 0) => h(`rect.${kind}`, { x, y, width, height, rx });
const disc = (kind, cx, cy, r) => h(`circle.${kind}`, { cx, cy, r });

function arrow(x, y, dx, dy = 0, kind = "flow") {
  const turn = `translate(${x + dx} ${y + dy}) rotate(${(Math.atan2(dy, dx) * 180) / Math.PI})`;
  return h(
    `g.${kind}`,
    path("shaft", `M${x} ${y}l${dx} ${dy}`),
    h("path.tip", { d: "M2 0l-8-4v8z", transform: turn }),
  );
}

/** A dimension between two points, with its label `at` a third. */
function size(x1, y1, x2, y2, at = [(x1 + x2) / 2, (y1 + y2) / 2]) {
  const tick = (x, y) => (y1 === y2 ? `M${x} ${y - 4}v8` : `M${x - 4} ${y}h8`);
  return { line: path("dimension", `M${x1} ${y1}L${x2} ${y2}${tick(x1, y1)}${tick(x2, y2)}`), at };
}

/** A sensor at a point, with a lead to its label. */
const probe = (x, y, at) => ({
  line: [path("dimension", `M${x} ${y}L${at[0]} ${at[1]}`), disc("sensor", x, y, 3)],
  at,
});
const words = (x, y) => ({ at: [x, y] });

function grains(left, top, columns, rows) {
  const grain = (index) => {
    const [column, row] = [index % columns, Math.floor(index / columns)];
    return disc("grain", left + 7 + 14 * column + 7 * (row % 2), top + 7 + 12.2 * row, 6);
  };
  return Array.from({ length: columns * rows }, (_, index) => grain(index));
}

/** A duct from left to right, with the meter of its flow. */
function duct(has) {
  const orifice = has("d_orifice");
  const manometer = [
    path("tube", "M40 155v30a12 12 0 0 0 24 0v-30"),
    path("liquid", "M40 182v3a12 12 0 0 0 24 0v-18"),
  ];
  return {
    shapes: [
      box("fluid", 6, 45, 388, 110),
      path("wall", "M6 45h388M6 155h388"),
      orifice && path("wall", "M52 45v36M52 155v-36"),
      has("head") && manometer,
      [88, 108, 128].map((y) => arrow(orifice ? 112 : 40, y, 30)),
    ],
    marks: {
      d_orifice: size(60, 81, 60, 119, [76, 64]),
      D_pipe: size(16, 45, 16, 155, [56, 24]),
      head: words(92, 186),
      velocity: words(56, 66),
      T_inf: probe(152, 60, [152, 22]),
      A_duct: size(386, 45, 386, 155, [340, 170]),
    },
  };
}

/** The heated body, about the point (250, 100). */
function body(kind = "cylinder") {
  if (kind === "sphere")
    return { shapes: disc("hot", 250, 100, 30), marks: { D: size(294, 70, 294, 130, [330, 100]) } };
  if (kind === "annulus") {
    const marks = {
      D: size(230, 100, 270, 100, [250, 100]),
      D_outer: size(312, 48, 312, 152, [345, 100]),
      L: words(250, 170),
    };
    return { shapes: [disc("wall", 250, 100, 52), disc("hot", 250, 100, 20)], marks };
  }
  if (/plate|slab/.test(kind)) {
    const marks = {
      L: size(195, 128, 285, 128, [240, 141]),
      W: size(296, 116, 322, 86, [338, 112]),
      thickness: words(170, 116),
    };
    return { shapes: [path("hot", "M195 112l26-30h90l-26 30z"), box("hot", 195, 112, 90, 6)], marks };
  }
  return {
    shapes: [
      box("hot", 234, 60, 32, 80),
      h("ellipse.hot", { cx: 250, cy: 60, rx: 16, ry: 5 }),
      path("wall", "M250 140v15"),
    ],
    marks: { D: size(234, 146, 266, 146, [250, 170]), L: size(280, 60, 280, 140, [322, 100]) },
  };
}

const HEATER = { V: words(300, 22), I: words(340, 22), Q_in: words(320, 22) };

function joined(...parts) {
  return {
    shapes: parts.map((part) => part.shapes),
    marks: Object.assign({}, ...parts.map((part) => part.marks)),
  };
}

const surface = { marks: { T_s: probe(242, 92, [218, 22]), ...HEATER } };

/** A body in a duct; or, seen from above, the heated one in a row of cylinders. */
function heatedBody(methods, has) {
  if (!has("S_D") && !has("S_T")) return joined(body(methods.body), surface);
  const row = [62, 100, 138].map((y) => disc(y === 100 ? "hot" : "solid", 250, y, 13));
  const pitch = size(274, 62, 274, 100, [312, 81]);
  const marks = {
    S_D: pitch,
    S_T: pitch,
    D: size(237, 118, 263, 118, [195, 118]),
    L: words(322, 124),
    N_across: words(250, 170),
  };
  return joined({ shapes: row, marks }, surface);
}

function plate(methods, has) {
  const shapes = [
    path("solid", "M170 118l22-8h160v14H192z"),
    box("hot", 215, 108, 137, 7),
    path("layer", "M172 116q50-34 180-42"),
  ];
  const marks = {
    L: size(170, 138, 352, 138, [270, 140]),
    x: size(170, 98, 262, 98, [214, 86]),
    W: words(250, 172),
    T_s: probe(262, 108, [240, 22]),
  };
  return joined(duct(has), { shapes, marks: { ...marks, ...HEATER } });
}

export const DRAWINGS = {
  heated_surface: (methods, has) => joined(duct(has), heatedBody(methods, has)),
  embedded_surface: (methods, has) =>
    joined(duct(has), { shapes: grains(172, 45, 13, 9) }, heatedBody(methods, has)),
  flat_plate: plate,
  flat_plate_local: plate,
  natural_convection(methods) {
    const plume = [222, 250, 278].map((x) => arrow(x, 48, 0, -16, "warm"));
    const marks = {
      T_inf: probe(90, 110, [90, 70]),
      T_s: probe(242, 104, [170, 70]),
      V: words(60, 180),
      I: words(100, 180),
      Q_in: words(80, 180),
    };
    return joined({ shapes: [box("fluid", 6, 14, 388, 184, 8), plume] }, body(methods.body), { marks });
  },
  heated_pipe: () => ({
    shapes: [
      box("fluid", 6, 82, 388, 46),
      path("wall", "M6 82h388M6 128h388"),
      box("hot", 100, 70, 200, 11),
      box("hot", 100, 129, 200, 11),
      arrow(16, 105, 30),
      arrow(350, 105, 30, 0, "warm"),
    ],
    marks: {
      L: size(100, 158, 300, 158, [200, 160]),
      D: size(160, 82, 160, 128, [204, 105]),
      T_in: probe(70, 105, [70, 44]),
      T_out: probe(330, 105, [330, 44]),
      T_wall: probe(200, 80, [200, 44]),
      flow_rate: words(40, 148),
      mass_flow: words(40, 148),
      dp: words(345, 160),
    },
  }),
  packed_bed: (methods, has) =>
    joined(duct(has), {
      shapes: grains(185, 45, 11, 9),
      marks: {
        L_bed: size(192, 166, 338, 166, [230, 186]),
        dp_bed: words(265, 28),
        d_p: probe(262, 101, [262, 101]),
      },
    }),
  exchanger(methods) {
    const [inlet, outlet] = methods.arrangement === "parallel" ? [110, 290] : [290, 110];
    return {
      shapes: [
        [
          box("cold", 85, 70, 230, 70, 10),
          box("cold", inlet - 9, 139, 18, 30),
          box("cold", outlet - 9, 41, 18, 30),
        ],
        [
          box("hot", 10, 93, 380, 24),
          arrow(150, 105, 100, 0, "warm"),
          arrow(inlet, 166, 0, -32),
          arrow(outlet, 76, 0, -30),
        ],
      ],
      marks: {
        T_hot_in: probe(40, 105, [40, 66]),
        T_hot_out: probe(360, 105, [360, 66]),
        T_cold_in: words(inlet, 184),
        T_cold_out: words(outlet, 26),
        flow_hot: words(42, 136),
        flow_cold: words(200, 184),
        A_s: words(200, 56),
      },
    };
  },
  cooling_curve(methods) {
    const curve = [path("dimension", "M30 50v110h130"), path("curve", "M32 62c24 66 56 86 124 90")];
    const marks = {
      T_s: probe(244, 100, [200, 30]),
      T_inf: probe(360, 60, [350, 30]),
      time: words(100, 176),
    };
    return joined({ shapes: [box("fluid", 180, 42, 214, 146, 8), curve] }, body(methods.body), { marks });
  },
};
