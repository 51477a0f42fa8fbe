//! Metres and great circles, across the antimeridian.

use slantwise::globe::{Cap, GlobeIndex, SphericalPolygon};

fn main() -> Result<(), slantwise::Error> {
    let names = ["Suva", "Tubou", "Apia"];
    let towns = GlobeIndex::new(&[[178.44, -18.14], [-178.81, -18.24], [-171.77, -13.83]])?;

    assert_eq!(towns.count(&Cap::new([180.0, -18.0], 200e3)?), 2);
    let fiji = [[176.0, -20.0], [-177.0, -20.0], [-177.0, -15.0], [176.0, -15.0]];
    assert_eq!(towns.count(&SphericalPolygon::new([fiji])?), 2);

    for (name, others) in names.iter().zip(towns.nearest_others(1)) {
        println!("{name}: {:.0} km to {}", others[0].distance / 1e3, names[others[0].row]);
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), slantwise::Error> {
    main()
}
