namespace monro::app {}
