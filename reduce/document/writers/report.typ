// The look of the PDF. The writer adds calls to these functions, with all text as strings.
#let accent = rgb("1d4f7c")
#let soft = rgb("505860")

#let report(name, language, direction, chapter, title, subtitle, banner, contents, body) = {
  set document(title: name, date: none)
  set page(
    paper: "a4", margin: (x: 22mm, y: 24mm), numbering: "1",
    header: align(center, text(9pt, rgb("8a5a00"), weight: "bold", banner)),
  )
  set text(10.5pt, font: fonts, lang: language, dir: direction, ligatures: direction == rtl)
  set text(top-edge: 0.66em, bottom-edge: 0em) // one line height in any script
  set sub(size: 0.72em)
  set super(size: 0.72em)
  set par(justify: true, spacing: if direction == rtl { 1.3em } else { 1em })
  set par(leading: 0.95em) if direction == rtl
  set list(spacing: 1.1em)
  set enum(spacing: 1.1em)
  show math.equation: set text(dir: ltr)
  show box: set text(dir: ltr) // a value or a symbol, which is laid out apart from its sentence
  show grid: set par(justify: false)
  show heading: set par(justify: false)
  show heading: set block(above: 1.6em, below: 0.9em)
  if chapter != none { block(below: 1.2em, text(14pt, soft, chapter)) }
  block(below: 1.4em, par(justify: false, text(20pt, strong(title))))
  if subtitle != none { block(below: 2em, text(12pt, soft, subtitle)) }
  if contents { outline(title: none, depth: 2) }
  body
}

#let remark(body, sticky: false) = block(sticky: sticky, above: 0.9em, below: 0.7em, text(9pt, soft, body))

#let lead(body) = block(sticky: true, width: 100%, body)
#let hanging(..items) = for (direction, item) in items.pos() {
  set text(dir: direction)
  block(width: 100%, par(hanging-indent: 1.5em, justify: false, item))
}
#let floating(body) = place(auto, float: true, clearance: 1.2em, body)

#let notice(kind, title, ..lines) = {
  let (line, fill) = (
    note: ("8c959f", "f4f6f8"), warning: ("b7791f", "fff8e6"), finding: ("1d4f7c", "eef4fa"),
  ).at(kind)
  block(width: 100%, inset: 8pt, fill: rgb(fill), stroke: (left: 2pt + rgb(line)), {
    if title != none { block(sticky: true, spacing: 0.8em, strong(title)) }
    for line in lines.pos() { block(spacing: 0.95em, line) }
  })
}

#let facts(keys, ..cells) = block(
  above: 1.4em, below: 1.4em, breakable: cells.pos().len() > 12,
  grid(columns: (keys, 1fr), column-gutter: 1.2em, row-gutter: 0.7em, ..cells),
)

// A line may break between the sides, and a side that is wider than the page is made smaller.
#let equation(note, number, ..sides) = block(breakable: false, width: 100%, {
  if note != none { remark(note) }
  set par(leading: 0.9em)
  set text(dir: ltr)
  show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
  let body = pad(left: 1.2em, layout(room => sides.pos().map(side => {
    let shrink = calc.min(1, 0.98 * room.width / calc.max(measure(side).width, 1pt))
    box(text(shrink * 1em, side))
  }).join(" ")))
  grid(columns: (1fr, auto), column-gutter: 1em, align: horizon, body, number)
})

#let bar(length) = rect(width: length, height: 0.8em, fill: accent)
#let bars(caption, ..cells) = block(breakable: false, {
  set text(9pt)
  grid(columns: (35%, 45%, auto), gutter: 0.6em, align: (start + horizon, start + horizon, right + horizon), ..cells)
  if caption != none { remark(caption) }
})

#let caption(label, body) = text(9.5pt, strong(label + ". ") + body)

#let plot(file, alt, caption) = block(breakable: false, width: 100%, above: 1.6em, below: 1.6em, {
  align(center, { image(file, alt: alt); block(above: 0.8em, std.align(start, caption)) })
})

#let ruled(mark, caption, notes, breakable, columns, align, head, ..cells) = {
  // The caption stands outside the table's block, so that it and a heading before it move with the first row.
  set std.align(center)
  block(sticky: true, breakable: false, width: 100%, above: 1.6em, below: 0.7em, par(justify: false, mark + caption))
  set text(8.5pt, number-width: "tabular", overhang: false)
  set grid.cell(breakable: false)
  set par(leading: if fonts.len() > 1 { 0.8em } else { 0.55em })
  let body = grid(
    columns: columns, align: align, inset: (x: 4.6pt, y: if fonts.len() > 1 { 0.4em } else { 0.275em }),
    grid.header(
      grid.hline(stroke: 0.8pt), ..head.map(cell => pad(y: 2pt, cell)), grid.hline(stroke: 0.4pt),
      grid.cell(colspan: head.len(), inset: 1pt, none),
    ),
    ..cells,
    grid.footer(grid.cell(colspan: head.len(), inset: 1pt, none), grid.hline(stroke: 0.8pt)),
  )
  let remarks = for note in notes { remark(par(justify: false, note)) }
  if breakable { body; remarks } else { block(breakable: false, width: 100%, { body; remarks }) }
  v(1.6em, weak: true)
}
// The lines of several rows in one cell must never wrap, or they would stand beside the wrong row.
#let unwrapped(lines) = context block(width: measure(lines).width + 0.1pt, lines)
// As a header, it is never the last row of a page, and is repeated on the next.
#let group(span, body) = grid.header(level: 2, grid.cell(colspan: span, align: start, inset: (top: 0.7em), strong(body)))
