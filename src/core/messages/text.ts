/** ROS keeps a string as C does, and would end it at a NUL. */
export const rosText = (text: string): string => text.replaceAll('\0', '\ufffd');

/** A message with each of its strings fit for ROS. Only what has to change is copied. */
export function withRosText<T>(value: T): T {
  if (typeof value === 'string') return rosText(value) as T;
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return typeof value[0] === 'number' ? value : (value.map(withRosText) as T);
  let fit = value;
  for (const key in value) {
    const field = withRosText(value[key]);
    if (!Object.is(field, value[key])) fit = { ...fit, [key]: field };
  }
  return fit;
}
