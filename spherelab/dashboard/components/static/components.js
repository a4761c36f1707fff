import { renderAddress } from "./address_bar.js";
import { Chart } from "./chart.js";
import { CONTROLS } from "./controls.js";
import { Exports } from "./export_dialog.js";
import { renderFilePicker } from "./file_picker.js";
import { renderFormula } from "./formula.js";
import { Globes } from "../../../plotting/static/globes.js";
import { renderGuide } from "./guide.js";
import { renderInputs } from "./inputs.js";
import { renderReadout } from "./readout.js";
import { renderPicture, renderScene } from "./scene.js";
import { renderShell } from "./shell.js";

/** For each `kind` of component, what makes its element from its model. */
export const RENDERERS = {
  ...CONTROLS,
  address: renderAddress,
  chart: (model) => new Chart(model).root,
  export: (model) => new Exports(model).root,
  file: renderFilePicker,
  formula: renderFormula,
  globes: (model) => new Globes(model).root,
  guide: renderGuide,
  inputs: renderInputs,
  picture: renderPicture,
  readout: renderReadout,
  scene: renderScene,
  shell: renderShell,
};
