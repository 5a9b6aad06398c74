/** The settings as others may see them. A secret may have been typed in place of its file's name. */
export const withoutSecrets = <T extends object>(settings: T): T => ({
  ...settings,
  mqtt_user: undefined,
  mqtt_password_file: undefined,
  mavlink_key_file: undefined,
});
