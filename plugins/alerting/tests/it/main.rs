mod delivery;
mod host;
mod messages;
mod rules;
mod settings;
