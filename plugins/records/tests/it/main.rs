mod given;
mod logs;
mod pool;
mod privacy;
mod records;
mod site;
