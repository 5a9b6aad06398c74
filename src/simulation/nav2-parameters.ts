import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { packagePath } from '../core/root';

// The parameters of Nav2's docking server that our model of it obeys, by Nav2's names and with its defaults.

const SERVER = {
  initial_perception_timeout: 5,
  dock_approach_timeout: 30,
  undock_linear_tolerance: 0.05,
  undock_angular_tolerance: 0.05,
  max_retries: 3,
};

const CONTROLLER = {
  k_phi: 3,
  k_delta: 2,
  beta: 0.4,
  lambda: 2,
  v_linear_min: 0.1,
  v_linear_max: 0.25,
  v_angular_max: 0.75,
  slowdown_radius: 0.25,
  use_collision_detection: true,
  projection_time: 5,
  simulation_time_step: 0.1,
  dock_collision_threshold: 0.3,
};

const PLUGIN = {
  dock_direction: 'forward',
  external_detection_timeout: 1,
  external_detection_rotation_yaw: 0,
  filter_coef: 0.1,
  docking_threshold: 0.05,
  staging_x_offset: -0.7,
  staging_yaw_offset: 0,
};

export type Nav2Parameters = typeof SERVER & typeof CONTROLLER & typeof PLUGIN;

export const NAV2_DEFAULTS: Nav2Parameters = { ...SERVER, ...CONTROLLER, ...PLUGIN };

interface ParameterFile {
  readonly docking_server: { readonly ros__parameters: Readonly<Record<string, object>> };
}

/** As the file that we ship sets them. */
export function shippedParameters(backsIn: boolean): Nav2Parameters {
  const text = readFileSync(packagePath('config/nav2_docking.yaml'), 'utf8');
  const own = (parse(text) as ParameterFile).docking_server.ros__parameters;
  return { ...NAV2_DEFAULTS, ...own, ...own.controller, ...own[`bluebearing_dock${backsIn ? '_backward' : ''}`] };
}
