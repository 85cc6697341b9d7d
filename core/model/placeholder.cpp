namespace monro::model {}
