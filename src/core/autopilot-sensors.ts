// What holds of an autopilot's sensors, whether they are heard live or read from its log.

/** MAVLink's codes, which DataFlash and ULog share: a fix with a height, and a rangefinder's orientation. */
export const FIX_3D = 3;
export const FACING_DOWN = 25;

/** From a fix's own moment until an autopilot passes it on. */
export const USUAL_LAG_S = 0.15;
