"""What a model declares and hands out: parameters, quantities, the world, frames and errors."""
