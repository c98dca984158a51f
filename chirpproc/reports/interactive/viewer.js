// The interactive view of a report. packing.py makes its data. Text from a report is only ever set as textContent.
(() => {
  "use strict";
  const COLOURS = [
    "#0b5cad", "#d1600a", "#1a7f4b", "#b3261e", "#7b3fa0", "#8c564b", "#17a2b8", "#c2479b",
    "#8a8a00", "#5f6b7a", "#e0a800", "#6fa8ff", "#56c45c", "#ff8a80", "#1a1a70", "#b79be0",
  ];
  const OVERLAY_COLOURS = ["#555", "#d1600a", "#1a7f4b"];
  const PREFIXES = ["p", "n", "µ", "m", "", "k", "M", "G"];
  const MOST_AT_FIRST = COLOURS.length, MOST_READINGS = 8, MOST_DOTS = 60;
  // In dB, the last digit of a reading.
  const LEAST_UNCERTAINTY = 0.001;
  // The height of a plot of levels, before any zoom.
  const LEAST_DECIBELS = 0.1, MOST_DECIBELS = 120;

  const part = name => document.getElementById(`viewer-${name}`);
  const {views, shared} = JSON.parse(part("data").textContent);
  const decoded = new Map(), switchedOn = new Map();
  let view, along, places, curves, scales, plotView;

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
  const range = count => [...Array(count).keys()];
  const texts = number => number === null ? null : JSON.parse(shared[number]);
  const dimensionNamed = name => view.dimensions.find(one => one.name === name);

  function numbers(array) {
    if (!decoded.has(array.data)) decoded.set(array.data, Uint8Array.from(atob(shared[array.data]), c => c.charCodeAt(0)));
    const bytes = decoded.get(array.data);
    if (array.form === "bits") return index => bytes[index >> 3] >> (7 - index % 8) & 1;
    const values = new (array.form === "float32" ? Float32Array : Float64Array)(bytes.buffer);
    return index => values[index];
  }

  // The values of an array at these indices along one dimension, and at the given places on its others.
  function line(array, dimension, indices, at) {
    let start = 0, stride = 0;
    for (const name of array.dimensions) {
      const {size} = dimensionNamed(name);
      start = start * size + (name === dimension.name ? 0 : at[name]);
      stride = name === dimension.name ? 1 : stride * size;
    }
    const value = numbers(array);
    return indices.map(index => value(start + stride * index)).map(one => Number.isFinite(one) ? one : NaN);
  }

  function extent(lines) {
    let low = Infinity, high = -Infinity;
    for (const values of lines) for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
    return [low, high];
  }

  function scaleFor(array, largest) {
    const fits = array.prefixed && largest > 0 && largest < Infinity;
    const power = fits ? Math.min(Math.max(Math.floor(Math.log10(largest) / 3), -4), 3) : 0;
    return {size: 1000 ** power, units: PREFIXES[power + 4] + array.units};
  }

  function quantity(value, array, digits) {
    if (Number.isNaN(value)) return "none";
    const {size, units} = scaleFor(array, Math.abs(value));
    const text = array.units.startsWith("dB") ? value.toFixed(3) : Number((value / size).toPrecision(digits));
    return `${text} ${units}`.trim();
  }

  function labelsOf(dimension) {
    const all = range(dimension.size);
    if (dimension.labels !== null) return texts(dimension.labels);
    if (!dimension.axis) return all.map(index => `${dimension.name} ${index + 1}`);
    return line(dimension.axis, dimension, all, places).map(value => quantity(value, dimension.axis, 7));
  }

  // The dimension whose places are switched on and off. Sliders move along the others.
  function switchedDimension() {
    const others = view.dimensions.filter(one => one !== along);
    return along.groups !== null ? undefined : others.find(one => one.labels !== null || one.size <= MOST_AT_FIRST);
  }

  // One switch for each capture, mask or cut, with the indices and places of its curve.
  function switches() {
    const dimension = switchedDimension(), all = range(along.size), groups = texts(along.groups);
    const prefix = dimension?.axis && dimension.labels === null ? `${dimension.axis.name} ` : "";
    const found = groups
      ? [...new Set(groups)].map(label => ({label, indices: all.filter(index => groups[index] === label), at: {}}))
      : (dimension ? labelsOf(dimension) : [])
        .map((label, index) => ({label: prefix + label, indices: all, at: {[dimension.name]: index}}));
    return found.map((one, index) => ({
      ...one,
      key: `${dimension?.name} ${one.label} ${found.slice(0, index).filter(other => other.label === one.label).length}`,
      colour: COLOURS[index % COLOURS.length],
      atFirst: found.length <= MOST_AT_FIRST || index === (dimension?.chosen ?? 0),
    }));
  }

  function overlays() {
    return view.variables.slice(1).filter(variable => variable.dimensions.includes(along.name)).map((variable, index) => ({
      variable,
      label: `${variable.name} (dashed)`,
      key: variable.name,
      colour: OVERLAY_COLOURS[index % OVERLAY_COLOURS.length],
      atFirst: true,
    }));
  }

  const isOn = one => switchedOn.get(one.key) ?? one.atFirst;

  function curveOf(variable, {label, indices, at, colour}) {
    const where = {...places, ...at}, isOverlay = variable !== view.variables[0];
    const axis = line(along.axis, along, range(along.size), where);
    const order = indices.filter(index => !Number.isNaN(axis[index])).sort((a, b) => axis[a] - axis[b]);
    const [y, valid, uncertainty] = [variable, view.valid, view.uncertainty]
      .map((array, number) => array && !(isOverlay && number) ? line(array, along, order, where) : null);
    const name = [isOverlay || !label ? variable.name : "", label].filter(Boolean).join(", ");
    const sure = valid ? y.map((value, index) => valid[index] ? value : NaN) : y;
    return {name, colour, variable, isOverlay, x: order.map(index => axis[index]), y, sure, uncertainty};
  }

  function currentCurves() {
    const every = switches(), dimension = switchedDimension() ?? (along.groups === null ? undefined : along);
    const first = {variable: view.variables[0], colour: dimension ? "black" : COLOURS[0]};
    return [first, ...overlays().filter(isOn)].flatMap(({variable, colour}) => {
      const alone = {label: "", indices: range(along.size), at: {}, colour};
      return (variable.dimensions.includes(dimension?.name) ? every.filter(isOn) : [alone]).map(one => curveOf(variable, one));
    });
  }

  Bokeh.logger.set_level("warn");
  const figure = Bokeh.Plotting.figure({
    height: 420, sizing_mode: "stretch_width", toolbar_location: "right", tools: "box_zoom,pan,wheel_zoom,zoom_out,reset",
    x_range: new Bokeh.Range1d({start: 0, end: 1}), y_range: new Bokeh.Range1d({start: 0, end: 1}),
  });
  figure.toolbar.logo = null;
  figure.toolbar.active_drag = figure.toolbar.tools[0];
  const [horizontal, vertical] = [figure.below[0], figure.left[0]];
  for (const axis of [horizontal, vertical]) axis.axis_label_text_font_style = "normal";
  const columns = {x: {field: "x"}, y: {field: "y"}, color: {field: "colour"}};
  const source = () => new Bokeh.ColumnDataSource({data: {x: [], y: [], colour: []}});
  const [doubtful, dashed, solid, dots, markers] = range(5).map(source);
  const strokes = {xs: columns.x, ys: columns.y, line_color: columns.color};
  figure.multi_line({...strokes, source: doubtful, line_dash: "dotted", line_alpha: 0.4});
  figure.multi_line({...strokes, source: dashed, line_dash: {value: [8, 4]}, line_width: 1.5});
  figure.multi_line({...strokes, source: solid, line_width: 1.5});
  figure.scatter({...columns, source: dots, size: 5});
  figure.scatter({...columns, source: markers, size: 10, fill_alpha: 0, line_width: 2});

  function setLines(target, chosen, values) {
    const scaled = (numbers, {size}) => Float64Array.from(numbers, value => value / size);
    target.data = {
      x: chosen.map(curve => scaled(curve.x, scales.x)),
      y: chosen.map(curve => scaled(curve[values], scales.y)),
      colour: chosen.map(curve => curve.colour),
    };
  }

  function setPoints(target, points) {
    target.data = {
      x: points.map(({curve, index}) => curve.x[index] / scales.x.size),
      y: points.map(({curve, index}) => curve.y[index] / scales.y.size),
      colour: points.map(({curve}) => curve.colour),
    };
  }

  // Fit the axes to what is valid. A zoom stays while curves are switched, so that they can be compared.
  function fitAxes() {
    const own = curves.filter(curve => !curve.isOverlay);
    const values = own.some(curve => curve.sure.some(Number.isFinite)) ? "sure" : "y";
    const x = extent(own.map(curve => curve.x.filter((_, index) => !Number.isNaN(curve[values][index]))));
    const y = extent(curves.map(curve => curve[values].filter((_, index) => curve.x[index] >= x[0] && curve.x[index] <= x[1])));
    if (view.variables[0].units.startsWith("dB") && y[0] <= y[1]) {
      const lacking = Math.max(LEAST_DECIBELS - (y[1] - y[0]), 0) / 2;
      [y[0], y[1]] = [Math.max(y[0], y[1] - MOST_DECIBELS) - lacking, y[1] + lacking];
    }
    const ranges = [figure.x_range, figure.y_range], arrays = [along.axis, view.variables[0]];
    const isZoomed = scales && ranges.some(one => one.start !== one.reset_start || one.end !== one.reset_end);
    if (!isZoomed) scales = {x: scaleFor(arrays[0], Math.max(-x[0], x[1])), y: scaleFor(arrays[1], Math.max(-y[0], y[1]))};
    [[x, scales.x, horizontal], [y, scales.y, vertical]].forEach(([[low, high], {size, units}, axis], number) => {
      axis.axis_label = capital(arrays[number].name) + (units ? ` (${units})` : "");
      if (low > high) return;
      const margin = 0.04 * (high - low || Math.abs(high) || size);
      const start = (low - margin) / size, end = (high + margin) / size;
      ranges[number].setv({reset_start: start, reset_end: end, ...(isZoomed ? {} : {start, end})});
    });
  }

  function draw() {
    curves = currentCurves();
    fitAxes();
    const own = curves.filter(curve => !curve.isOverlay);
    setLines(doubtful, view.valid ? own : [], "y");
    setLines(dashed, curves.filter(curve => curve.isOverlay), "y");
    setLines(solid, own, "sure");
    // A line cannot show a point whose neighbours are missing.
    setPoints(dots, curves.flatMap(curve => range(curve.x.length).filter(index => {
      const isLone = ![index - 1, index + 1].some(other => Number.isFinite(curve.sure[other]));
      return Number.isFinite(curve.sure[index]) && (isLone || curve.x.length <= MOST_DOTS);
    }).map(index => ({curve, index}))));
    setPoints(markers, []);
    part("readings").replaceChildren();
  }

  const swatch = colour => {
    const made = element("span", {className: "swatch"});
    made.style.background = colour;
    return made;
  };

  // Of the points within a few pixels of the pointer's column take the closest, so that a narrow spur can be caught.
  function nearest(curve, x, y, pixel) {
    let best = null;
    curve.x.forEach((value, index) => {
      const aside = Math.abs(value - x) / pixel.x, apart = Math.abs(curve.y[index] - y) / pixel.y;
      const rank = Math.max(aside - 3, 0) * 1e6 + Math.hypot(aside, apart);
      if (rank < (best?.rank ?? Infinity)) best = {curve, index, rank, distance: Math.hypot(aside, apart)};
    });
    return best;
  }

  function read(event) {
    const box = plotView.el.getBoundingClientRect(), {x_scale, y_scale, bbox} = plotView.frame;
    const [left, top] = [event.clientX - box.left, event.clientY - box.top];
    if (event.buttons && event.pointerType === "mouse" || !bbox.contains(left, top)) return;
    const x = x_scale.invert(left) * scales.x.size, y = y_scale.invert(top) * scales.y.size;
    const pixel = {x: x_scale.invert(left + 1) * scales.x.size - x, y: y_scale.invert(top - 1) * scales.y.size - y};
    const [closest] = curves.map(curve => nearest(curve, x, y, pixel)).filter(Boolean).sort((a, b) => a.distance - b.distance);
    if (!closest) return;
    // Every curve is read at one place, so that its value can be set beside the others'.
    const at = closest.curve.x[closest.index], level = closest.curve.y[closest.index];
    const points = curves.map(curve => ({curve, index: curve.x.indexOf(at)}))
      .filter(({curve, index}) => Number.isFinite(curve.y[index]))
      .sort((a, b) => Math.abs(a.curve.y[a.index] - level) - Math.abs(b.curve.y[b.index] - level)).slice(0, MOST_READINGS);
    setPoints(markers, points);
    part("readings").replaceChildren(element("strong", {}, `At ${quantity(at, along.axis, 8)}`), ...points.map(({curve, index}) => {
      const size = curve.uncertainty && Math.max(curve.uncertainty[index], LEAST_UNCERTAINTY);
      const uncertainty = size ? ` ± ${quantity(size, view.uncertainty, 2)}` : "";
      const remark = Number.isNaN(curve.sure[index]) ? " (not valid)" : uncertainty;
      return element("span", {}, swatch(curve.colour), `${curve.name}: ${quantity(curve.y[index], curve.variable, 5)}${remark}`);
    }));
  }

  function showSwitches() {
    const all = [...switches(), ...overlays()];
    part("curves").hidden = !all.length;
    part("switches").replaceChildren(...all.map(one => {
      const box = element("input", {type: "checkbox", checked: isOn(one)});
      box.onchange = () => { switchedOn.set(one.key, box.checked); draw(); };
      return element("label", {}, box, swatch(one.colour), one.label);
    }));
    const [list, first] = [part("switches"), part("switches").querySelector(":checked")];
    if (first) list.scrollTop = first.offsetTop - list.offsetTop - list.clientHeight / 2;
  }

  function slider(dimension) {
    const labels = labelsOf(dimension), shown = element("output", {}, labels[places[dimension.name]]);
    const input = element("input", {type: "range", min: 0, max: dimension.size - 1, value: places[dimension.name]});
    input.oninput = () => { shown.textContent = labels[places[dimension.name] = input.valueAsNumber]; draw(); };
    return element("label", {}, capital(dimension.axis && dimension.labels === null ? dimension.axis.name : dimension.name), input, shown);
  }

  function chooseAxis() {
    along = dimensionNamed(part("axis").value);
    scales = null;
    const moved = view.dimensions.filter(one => one !== along && one !== switchedDimension() && one.size > 1);
    part("sliders").replaceChildren(...moved.map(slider));
    showSwitches();
    draw();
  }

  function chooseView() {
    view = views[part("quantity").selectedIndex];
    places = Object.fromEntries(view.dimensions.map(one => [one.name, one.chosen]));
    const axes = view.dimensions.filter(one => one.axis && view.variables[0].dimensions.includes(one.name));
    part("axis").replaceChildren(...axes.map(one => element("option", {value: one.name}, one.axis.name)));
    const thinned = view.dimensions.filter(one => one.size < one.whole).map(one => `${one.size} of ${one.whole} along ${one.name}`);
    part("note").textContent = [
      `${capital(view.variables[0].meaning)}.`,
      view.uncertainty ? `After ± comes the ${view.uncertainty.meaning}.` : "",
      view.valid ? "Dotted parts lie where the result is not valid." : "",
      thinned.length ? `Thinned to ${thinned.join(" and ")}; the netCDF file has every value.` : "",
    ].join(" ");
    chooseAxis();
  }

  part("quantity").append(...views.map(one => element("option", {}, one.variables[0].name)));
  part("quantity").onchange = chooseView;
  part("axis").onchange = chooseAxis;
  for (const [name, on] of [["all", true], ["none", false]]) part(name).onclick = () => {
    for (const one of switches()) switchedOn.set(one.key, on);
    showSwitches();
    draw();
  };
  for (const hidden of document.querySelectorAll(".interactive")) hidden.hidden = false;
  chooseView();
  Bokeh.Plotting.show(figure, part("plot")).then(shown => {
    plotView = shown;
    part("plot").onpointermove = part("plot").onpointerup = read;
    part("plot").ondblclick = () => plotView.reset();
    part("plot").removeAttribute("aria-busy");
  });
})();
